"""The base of every admin: a full history, and no silent overwriting."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Page, Paginator
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.admin.history import HistoryEntry, changes_in, history_of
from billing.admin.unsaved_input import revive_deleted_rows, typed_values
from billing.engine.errors import InputError
from billing.parsing import typed

STAMP = "_opened"  # admin/change_form.html sends it as "<digest of the record>@<time>".
CHANGES_A_PAGE = 100


class AuditedAdmin(admin.ModelAdmin):
    """The models in `inlines` count as part of the record, in its history and in a conflict.

    The history is read-only, because a revert would bypass the forms' rules.
    """

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}_changes"
        view = self.admin_site.admin_view(self.changes_view)
        return [path("history/", view, name=name), *super().get_urls()]

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet, search_term: str
    ) -> tuple[QuerySet, bool]:
        """Tidy the search term too: 従量電灯Ｂ finds 従量電灯B, and 2026年8月 finds 2026-08."""
        search_term = search_term[:200]
        tidied = typed.normalise(search_term)
        with suppress(InputError):
            tidied = str(typed.read_month(tidied))
        as_typed, repeats = super().get_search_results(request, queryset, search_term)
        return as_typed | super().get_search_results(request, queryset, tidied)[0], repeats

    def page(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        """Render one of our pages in the admin's frame. `template` extends admin/page.html."""
        request.current_app = self.admin_site.name
        frame = self.admin_site.each_context(request) | {"opts": self.opts}
        return TemplateResponse(request, template, frame | context)

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        if object_id is None or "_saveasnew" in request.POST:
            return super().changeform_view(request, object_id, form_url, extra_context)
        context = dict(extra_context or {})
        record = self.get_object(request, unquote(object_id))
        if request.method != "POST":
            context["stamp"] = record and self.stamp(record)
            return super().changeform_view(request, object_id, form_url, context)
        with transaction.atomic():
            # Whoever saves at the same moment waits here, and then finds the stamp out of date.
            rows = self.model._base_manager.select_for_update()
            record = record and rows.filter(pk=record.pk).first()
            context["stamp"] = record and self.stamp(record)
            if self.is_stale(request, record):
                if not self.has_view_or_change_permission(request, record):
                    raise PermissionDenied
                if record is None or not self.has_change_permission(request, record):
                    return self._too_late(request, record)
                request.META[STAMP] = "stale"
                opened = request.POST[STAMP].partition("@")[2]
                context["changes_meanwhile"] = [
                    change for change in self._changes(record.pk) if _moment(change.when) > opened
                ]
            return super().changeform_view(request, object_id, form_url, context)

    def watched_rows(self, record: Model) -> list[QuerySet[Any]]:
        """Return the rows in which any change makes an open page stale."""
        links = [(self.model, "pk"), *self._parts()]
        return [model._base_manager.filter(**{link: record.pk}) for model, link in links]

    def stamp(self, record: Model) -> str:
        state = [
            [bytes(value) if isinstance(value, memoryview) else value for value in row]
            for rows in self.watched_rows(record)
            for row in rows.order_by("pk").values_list()
        ]
        return f"{hashlib.sha256(repr(state).encode()).hexdigest()}@{_moment(timezone.now())}"

    def is_stale(self, request: HttpRequest, record: Model | None) -> bool:
        """Whether the record has changed since the page that is being posted was opened."""
        if STAMP not in request.POST:
            return False
        return record is None or request.POST[STAMP][:64] != self.stamp(record)[:64]

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> type[forms.ModelForm]:
        form = super().get_form(request, obj, change, **kwargs)
        if STAMP not in request.META:
            return form

        class Stale(form):  # type: ignore[valid-type,misc]
            def full_clean(self) -> None:
                super().full_clean()
                if self.is_bound:
                    problem = _(
                        "Someone else changed this record while you had it open, so nothing was "
                        "saved. What you typed is still below. Save again to put it in place of "
                        "theirs, or open the record afresh to keep theirs."
                    )
                    self.add_error(None, ValidationError(problem, code="conflict"))

        return Stale

    def get_formset_kwargs(
        self, request: HttpRequest, obj: Any, inline: Any, prefix: str
    ) -> dict[str, Any]:
        kwargs = super().get_formset_kwargs(request, obj, inline, prefix)
        if STAMP in request.META:
            kwargs["data"] = revive_deleted_rows(kwargs["data"], prefix, inline.model)
        return kwargs

    def _too_late(self, request: HttpRequest, record: Model | None) -> HttpResponse:
        models = [self.model, *(model for model, _link in self._parts())]
        response = self.page(
            request,
            "admin/history/too_late.html",
            title=_("Nothing was saved"),
            original=record,
            typed=typed_values(request.POST, models, [inline.form for inline in self.inlines]),
        )
        response.status_code = 409
        return response

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if history_of(self.model) is None:
            return super().history_view(request, object_id, extra_context)
        record = self.get_object(request, unquote(object_id))
        if not self.has_view_or_change_permission(request, record):
            raise PermissionDenied
        if record is None:
            raise Http404
        page = _page_of(self._changes(record.pk), request)
        return self._history_page(request, page, list(page), record)

    def changes_view(self, request: HttpRequest) -> HttpResponse:
        """List the changes to all records of the model, including the deleted records."""
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        snapshots = history_of(self.model)
        if snapshots is None:
            raise Http404
        key = self.opts.pk.attname
        page = _page_of(snapshots.values_list("history_id", key), request)
        records = dict(page.object_list)
        changes = changes_in(snapshots.filter(**{f"{key}__in": set(records.values())}))
        on_page = [change for change in changes if change.snapshot_id in records]
        return self._history_page(request, page, on_page, None)

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        context = {"has_history": history_of(self.model) is not None, **(extra_context or {})}
        return super().changelist_view(request, context)

    def _history_page(
        self, request: HttpRequest, page: Page, changes: list[HistoryEntry], record: Model | None
    ) -> HttpResponse:
        return self.page(
            request,
            "admin/history/history.html",
            title=_("History"),
            subtitle=record or capfirst(self.opts.verbose_name_plural),
            original=record,
            page=page,
            changes=changes,
        )

    def _changes(self, key: object) -> list[HistoryEntry]:
        changes = []
        for model, link in [(self.model, self.opts.pk.name), *self._parts()]:
            if (snapshots := history_of(model)) is not None:
                changes += changes_in(snapshots.filter(**{link: key}), hide=[link])
        return sorted(changes, key=lambda change: change.when, reverse=True)

    def _parts(self) -> Iterator[tuple[type[Model], str]]:
        """Yield each inline's model, and the name of its field that points to the record."""
        # Several inlines may show the rows of one model.
        for inline in {inline.model: inline for inline in self.inlines}.values():
            fields = inline.model._meta.fields
            links = (field.name for field in fields if field.related_model is self.model)
            yield inline.model, inline.fk_name or next(links)


def _moment(time: Any) -> str:
    return f"{time.timestamp():020.6f}"  # A fixed width lets times compare as text.


def _page_of(items: QuerySet[Any, Any] | list[HistoryEntry], request: HttpRequest) -> Page:
    return Paginator(items, CHANGES_A_PAGE).get_page(request.GET.get("p"))
