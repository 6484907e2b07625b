"""The base of every admin: a full history, and no silent overwriting."""

import hashlib
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from copy import copy
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Page, Paginator
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.admin.history import HistoryEntry, changes_among, changes_in, history_of, snapshots_of
from billing.admin.merging import Merge, conflict_message, opened_with
from billing.admin.permissions import with_its_records_permissions
from billing.admin.plan_pickers import group_plans
from billing.admin.unsaved_input import typed_values
from billing.engine.errors import InputError
from billing.parsing import typed

STAMP = "_opened"  # admin/change_form.html sends it as "<digest of the record>@<time>".
CHANGES_A_PAGE = 100


class AuditedAdmin(admin.ModelAdmin):
    """The models in `inlines` count as part of the record, in its history and in a conflict.

    The history is read-only, because a revert would bypass the forms' rules.
    """

    unwatched: tuple[str, ...] = ()  # A change to these read-only fields is no conflict.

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
        for form in context.values():
            if isinstance(form, forms.BaseForm):
                group_plans(*form.fields.values())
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
        with transaction.atomic() if request.method == "POST" else nullcontext():
            if record and request.method == "POST":
                # Whoever saves at the same moment waits here, and then finds the stamp out of date.
                rows = self.model._base_manager.select_for_update().order_by("pk")
                record = rows.filter(pk=record.pk).first()
            context["stamp"] = record and self.stamp(record)
            if self.is_stale(request, record):
                if not self.has_view_or_change_permission(request, record):
                    raise PermissionDenied
                if record is None or not self.has_change_permission(request, record):
                    return self._too_late(request, record)
                context |= self._merge(request, object_id, record)
            response = super().changeform_view(request, object_id, form_url, context)
            if "adminform" in (shown := getattr(response, "context_data", {})):
                shown["opened_with"] = opened_with(*_forms_in(shown))
            return response

    def _merge(self, request: HttpRequest, object_id: str, record: Model) -> dict[str, Any]:
        """Put the colleague's changes into the request's data, and return what to say of them."""
        afresh = copy(request)
        afresh.method, afresh.POST = "GET", QueryDict()
        page: Any = super().changeform_view(afresh, object_id)
        merge = Merge(request.POST, *_forms_in(page.context_data))
        opened = request.POST[STAMP].partition("@")[2]
        request.POST, request.META[STAMP] = merge.data, "stale"  # type: ignore[assignment]
        meanwhile = [each for each in self._changes(record.pk) if _moment(each.when) > opened]
        return {"merge": merge, "changes_meanwhile": meanwhile}

    def watched_rows(self, record: Model) -> list[QuerySet[Any]]:
        """Return the rows in which any change makes an open page stale."""
        links: list[tuple[Any, str]] = self._links()
        for field in self.opts.many_to_many:
            links.append((field.remote_field.through, field.m2m_field_name()))
        return [model._base_manager.filter(**{link: record.pk}) for model, link in links]

    def stamp(self, record: Model) -> str:
        state = [
            [bytes(value) if isinstance(value, memoryview) else value for value in row]
            for rows in self.watched_rows(record)
            for row in rows.order_by("pk").values_list(
                *(
                    each.attname
                    for each in rows.model._meta.fields
                    if each.name not in self.unwatched
                )
            )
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
        form = super().get_form(request, obj, change=change, **kwargs)
        group_plans(*form.base_fields.values())
        if STAMP not in request.META:
            return form

        class Stale(form):  # type: ignore[valid-type,misc]
            def full_clean(self) -> None:
                super().full_clean()
                if self.is_bound:
                    self.add_error(None, ValidationError(conflict_message(), code="conflict"))

        return Stale

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        """Rows with no page of their own need no permission but that of their record."""
        has_page = self.admin_site.is_registered
        return [
            inline if has_page(inline.model) else with_its_records_permissions(inline)
            for inline in super().get_inlines(request, obj)
        ]

    def _too_late(self, request: HttpRequest, record: Model | None) -> HttpResponse:
        models = [model for model, _link in self._links()]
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
        if history_of(self.model) is None:
            raise Http404
        page = _page_of(snapshots_of(self._links()), request)
        return self._history_page(request, page, changes_among(self._links(), page), None)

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
        for model, link in self._links():
            if (snapshots := history_of(model)) is not None:
                changes += changes_in(snapshots.filter(**{link: key}), hide=[link])
        return sorted(changes, key=lambda change: change.when, reverse=True)

    def _links(self) -> list[tuple[type[Model], str]]:
        return [(self.model, self.opts.pk.name), *self._parts()]

    def _parts(self) -> Iterator[tuple[type[Model], str]]:
        """Yield each inline's model, and the name of its field that points to the record."""
        # Several inlines may show the rows of one model.
        for inline in {inline.model: inline for inline in self.inlines}.values():
            fields = inline.model._meta.fields
            links = (field.name for field in fields if field.related_model is self.model)
            yield inline.model, inline.fk_name or next(links)


def _forms_in(context: dict[str, Any]) -> tuple[forms.BaseForm, list[Any]]:
    return context["adminform"].form, [each.formset for each in context["inline_admin_formsets"]]


def _moment(time: Any) -> str:
    return f"{time.timestamp():020.6f}"  # A fixed width lets times compare as text.


def _page_of(items: QuerySet[Any, Any] | list[HistoryEntry], request: HttpRequest) -> Page:
    return Paginator(items, CHANGES_A_PAGE).get_page(request.GET.get("p"))
