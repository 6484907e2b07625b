"""JEPX's prices in the admin: a list by month, an upload with a preview, and removal."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.models import ADDITION, DELETION, LogEntry
from django.contrib.admin.options import get_content_type_for_model
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.admin.previews import CHANGED_SINCE, PreviewingAdmin
from billing.catalogue import market_prices, price_book
from billing.catalogue.series import wait_for_other_writers
from billing.engine.areas import Area
from billing.engine.market import mean_of
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import SpotMonth
from billing.monthly import spot_import
from billing.monthly.importing import Refused
from billing.monthly.spot_coverage import coverage, market_areas
from billing.monthly.spot_files import Prices, read_spot_files
from billing.parsing import typed
from billing.parsing.tables import MAX_BYTES
from billing.wording import say

_LIST = "admin:billing_spotmonth_changelist"


@admin.register(SpotMonth)
class SpotMonthAdmin(PreviewingAdmin):
    """Nobody types these prices, so a month has no form. Staff upload and remove whole months."""

    def get_urls(self) -> list[URLPattern]:
        guarded = self.admin_site.admin_view
        return [
            path("", guarded(self.list_view), name="billing_spotmonth_changelist"),
            path("upload/", guarded(self.upload_view), name="billing_spotmonth_upload"),
            path("remove/", guarded(self.remove_view), name="billing_spotmonth_remove"),
        ]

    def list_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        months = coverage(price_book(), timezone.localdate())
        return self.page(
            request,
            "admin/market_prices/list.html",
            title=capfirst(self.opts.verbose_name_plural),
            areas=market_areas(),
            months=months,
            may_upload=self.may_upload(request),
            may_remove=self.has_delete_permission(request) and any(m.is_imported for m in months),
        )

    def upload_view(self, request: HttpRequest) -> HttpResponse:
        if not self.may_upload(request):
            raise PermissionDenied
        if request.method != "POST":
            return self._upload_page(request)
        try:
            if "prices" in request.POST:
                return self._confirm(request)
            if not (files := request.FILES.getlist("files")):
                raise Refused([Text("Choose one or more of JEPX's files.")])
            reading = read_spot_files((str(f.name), f.read(MAX_BYTES + 1)) for f in files)
        except Refused as refused:
            return self._upload_page(request, problems=refused.problems)
        names = ", ".join(typed.shortened(file.name) for file in files)
        return self._preview(request, names, [*map(say, reading.notes)], reading.prices)

    def _preview(
        self, request: HttpRequest, names: str, notes: list[str], prices: Prices, *problems: Text
    ) -> HttpResponse:
        batch, areas = spot_import.examine(prices), market_areas()
        rows = [[*month, area, given] for (month, area), given in prices.items()]
        table = []
        for month, of_month in batch.by_month.items():
            means = {
                change.area: mean_of([p for p in change.prices if p != market_prices.MISSING])
                for change in of_month.changes
            }
            table.append((month, of_month, [means.get(area) for area in areas]))
        return self._upload_page(
            request,
            problems=problems,
            names=names,
            notes=[*notes, *map(say, batch.gaps)],
            batch=batch,
            areas=areas,
            table=table,
            prices=self._signed([names, notes, batch.replaced, rows]),
        )

    @transaction.atomic
    def _confirm(self, request: HttpRequest) -> HttpResponse:
        names, notes, seen_replaced, rows = self._carried_in(request.POST["prices"])
        prices = {(Month(year, number), Area(area)): given for year, number, area, given in rows}
        wait_for_other_writers()
        batch = spot_import.examine(prices)
        if batch.replaced > seen_replaced:
            return self._preview(request, names, notes, prices, CHANGED_SINCE)
        spot_import.store(batch)
        self._log(request, ADDITION, names)
        messages.success(request, f"{_('Saved.')} {say(batch.summary)}")
        return redirect(_LIST)

    def _upload_page(self, request: HttpRequest, **context: Any) -> HttpResponse:
        template = "admin/market_prices/upload.html"
        return self.page(request, template, title=_("Upload a file"), **context)

    def remove_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_delete_permission(request):
            raise PermissionDenied
        asked = (request.POST or request.GET).getlist("month")
        stored = set(SpotMonth.objects.values_list("month", flat=True))
        months = sorted(map(typed.read_month, stored.intersection(asked)))
        if not months:
            messages.warning(request, _("Tick a month that has imported prices."))
            return redirect(_LIST)
        if request.method != "POST":
            means = market_prices.shipped().values()
            return self.page(
                request,
                "admin/market_prices/remove.html",
                title=_("Remove imported prices"),
                months=[(month, all(each.knows(month) for each in means)) for month in months],
            )
        spot_import.remove(months)
        self._log(request, DELETION, ", ".join(map(str, months)))
        messages.success(request, say(Text("Months removed: %(count)s.", count=len(months))))
        return redirect(_LIST)

    def _log(self, request: HttpRequest, action: int, subject: str) -> None:
        """The prices have no history of their own, so the admin's log says who changed them."""
        LogEntry.objects.create(
            user_id=request.user.pk,  # type: ignore[misc]
            content_type=get_content_type_for_model(SpotMonth),
            object_repr=subject[:200],
            action_flag=action,
            change_message=subject,
        )
