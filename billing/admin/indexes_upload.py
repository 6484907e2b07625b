"""The admin of a monthly series, with its upload: a preview, and then a confirmation."""

import hashlib
from typing import Any, NamedTuple

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext as _

from billing.admin.confirmations import Confirmation
from billing.admin.monthly_forms import UploadForm
from billing.admin.previews import CHANGED_SINCE, PreviewingAdmin
from billing.catalogue.series import Series, wait_for_other_writers
from billing.engine.text import Text
from billing.models.indexes import Status
from billing.monthly import importing
from billing.parsing import typed
from billing.parsing.tables import MAX_BYTES
from billing.wording import say


class _File(NamedTuple):
    name: str
    notes: list[str]  # These say what was left out of it.


class UploadAdmin(PreviewingAdmin):
    series: Series
    upload_template = "admin/monthly/upload.html"
    change_form_template = "admin/monthly/change_form.html"
    change_list_template = "admin/monthly/change_list.html"
    delete_confirmation_template = "admin/monthly/delete.html"
    delete_selected_confirmation_template = "admin/monthly/delete_selected.html"

    class Media:
        css = {"all": ["css/monthly.css"]}

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.upload_view)
        name = f"billing_{self.opts.model_name}_upload"
        return [path("upload/", view, name=name), *super().get_urls()]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        context = {"may_upload": self.may_upload(request), **(extra_context or {})}
        return super().changelist_view(request, context)

    def upload_view(self, request: HttpRequest) -> HttpResponse:
        if not self.may_upload(request):
            raise PermissionDenied
        try:
            if "rows" in request.POST:
                return self._confirm(request)
            posted = request.method == "POST"
            form = UploadForm(request.POST, request.FILES) if posted else UploadForm()
            if not form.is_valid():
                return self._upload_page(request, form=form)
            file = form.cleaned_data["file"]
            entries, notes = importing.read_file(self.series, file.read(MAX_BYTES + 1))
            batch = importing.examine(self.series, entries)
            return self._preview(
                request, _File(typed.shortened(file.name), [*map(say, notes)]), batch
            )
        except importing.Refused as refused:
            return self._upload_page(request, form=UploadForm(), problems=refused.problems)

    @transaction.atomic
    def _confirm(self, request: HttpRequest) -> HttpResponse:
        name, rows, seen, *notes = self._carried_in(request.POST["rows"])
        file, entries = _File(name, notes), [importing.Entry(*row) for row in rows]
        wait_for_other_writers()
        batch = importing.examine(self.series, entries)
        # After a double click, the second request finds every row saved, and that is no conflict.
        if seen != _digest(batch) and any(each.before != each.after for each in batch.changes):
            return self._preview(request, file, batch, CHANGED_SINCE)
        if not Confirmation(batch.doubts).are_confirmed(request.POST):
            return self._preview(
                request, file, batch, Text("Check the figures, and confirm below.")
            )
        importing.store(batch, reason=f"Upload: {name}")
        messages.success(request, f"{_('Saved.')} {say(batch.summary)}")
        return redirect(f"admin:billing_{self.opts.model_name}_changelist")

    def _preview(
        self, request: HttpRequest, file: _File, batch: importing.Batch, *problems: Text
    ) -> HttpResponse:
        carried = [file.name, [each.entry for each in batch.changes], _digest(batch), *file.notes]
        return self._upload_page(
            request,
            problems=problems,
            file=file,
            batch=batch,
            headings=[self.series.label(name) for name in self.series.columns],
            table=[(change, _cells(self.series, change)) for change in batch.changes],
            confirmation=Confirmation(batch.doubts),
            rows=self._signed(carried),
            **self.effect_of(batch),
        )

    def effect_of(self, batch: importing.Batch) -> dict[str, Any]:
        """Return extra template context for an upload's preview."""
        return {}

    def _upload_page(self, request: HttpRequest, **context: Any) -> HttpResponse:
        return self.page(
            request,
            self.upload_template,
            title=_("Upload a file"),
            subtitle=None,
            columns={name: self.series.label(name) for name in self.series.required},
            **context,
        )


class SeriesAdmin(UploadAdmin):
    """Fuel prices, levy and subsidy, whose rows have a grade."""

    radio_fields = {"status": admin.HORIZONTAL}

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = super().get_fieldsets(request, obj)
        if obj and obj.status == Status.ESTIMATED and self.has_change_permission(request, obj):
            return [*fieldsets, (None, {"fields": ["still_estimated"]})]
        return fieldsets

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if form.replaces_an_estimate:
            messages.info(request, _("The figures now count as published, not as an estimate."))


def _cells(series: Series, change: importing.RowChange) -> list[tuple[object, object]]:
    """Return each column's value before and after."""
    before, after = change.before, change.after
    return [(before and series.shown(before, c), series.shown(after, c)) for c in series.columns]


def _digest(batch: importing.Batch) -> str:
    """Return a hash of the stored rows that the batch would replace."""
    return hashlib.sha256(repr([change.before for change in batch.changes]).encode()).hexdigest()
