"""Issued bills in the admin: the upload, what it found, and marking a version from there."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from billing.admin.base import AuditedAdmin
from billing.admin.monthly_forms import UploadForm
from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import PriceVersion
from billing.parsing.tables import MAX_BYTES
from billing.roles import PUBLISH
from billing.wording import say
from simulator.issued_bills import marking, reports
from simulator.issued_bills.checking import check_file
from simulator.models import BillCheck

# A request does the work itself, so that the file is never stored. These keep it to seconds.
MOST_ROWS, _EFFORT = 10_000, 60_000
_RESULT = "admin:simulator_billcheck_change"


@admin.register(BillCheck)
class BillCheckAdmin(AuditedAdmin):
    list_display = ("made_at", "result", "owner")
    list_select_related = ("owner",)
    change_list_template = "admin/issued_bills/list.html"

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(require_POST(self.mark_view))
        mark = path("<int:key>/mark/<int:version>/", view, name="simulator_billcheck_mark")
        return [mark, *super().get_urls()]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.display(description=gettext_lazy("Matching bills"))
    def result(self, check: BillCheck) -> str:
        return f"{check.matching:,} / {check.bills:,}"

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """Its button is named _preview, so that no lock on the database is held during a check."""
        if not (self.has_add_permission(request) and self.has_view_permission(request)):
            raise PermissionDenied
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            book, data = price_book(), form.cleaned_data["file"].read(MAX_BYTES + 1)
            try:
                check = check_file(book, data, most_rows=MOST_ROWS, effort=_EFFORT)
            except InputError as error:
                form.add_error("file", say(error.text))
            else:
                return redirect(_RESULT, reports.store(book, check, request.user).pk)
        template = "admin/issued_bills/upload.html"
        return self.page(
            request, template, title=_("Check issued bills"), form=form, limit=MOST_ROWS
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        check, book = self._check(request, object_id), price_book()
        verdicts = _verdicts(check)
        versions = PriceVersion.objects.filter(pk__in=verdicts).select_related("plan__retailer")
        return self.page(
            request,
            "admin/issued_bills/result.html",
            title=say(
                Text(
                    "%(matching)s of %(bills)s match to the yen",
                    matching=check.matching,
                    bills=check.bills,
                )
            ),
            check=check,
            report=check.report,
            versions=[
                (version, verdict, verdict.obstacle(book), marking.is_marked(version, verdict))
                for version, verdict in ((each, verdicts[each.pk]) for each in versions)
            ],
        )

    def mark_view(self, request: HttpRequest, key: int, version: int) -> HttpResponse:
        if not request.user.has_perm(PUBLISH):
            raise PermissionDenied
        verdict = _verdicts(self._check(request, str(key))).get(version)
        if verdict is None:
            raise Http404
        marked = PriceVersion.objects.get(pk=version)
        reason = f"Issued bills: {verdict.matching} of {verdict.bills} match (check {key})"
        try:
            if marking.mark(marked, verdict, timezone.localdate(), reason):
                self.log_change(request, marked, reason)
            messages.success(request, _("The mark is saved."))
        except InputError as error:
            messages.error(request, say(error.text))
        return redirect(_RESULT, key)

    def _check(self, request: HttpRequest, key: str) -> BillCheck:
        if not self.has_view_permission(request):
            raise PermissionDenied
        check: BillCheck | None = self.get_object(request, key)
        if check is None:
            raise Http404
        return check


def _verdicts(check: BillCheck) -> dict[int, marking.Verdict]:
    return {each["version"]: marking.Verdict(**each) for each in check.report["versions"]}
