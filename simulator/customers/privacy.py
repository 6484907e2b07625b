"""All that is held on one customer: handing it over, and erasing it."""

import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction
from django.db.models import Model, QuerySet

from billing.admin.history import history_of
from simulator.contacts import keys
from simulator.models import (
    AgreedPrices,
    Call,
    Customer,
    DoNotCall,
    Quote,
    Saving,
    SupplyPoint,
    Upload,
)
from simulator.models.customers import KEY_COLUMNS
from simulator.usage.meter.readings import GAP, Readings, to_kwh


class Holding(NamedTuple):
    """A model with customers' data. A test fails if one that links to Customer is left out."""

    name: str  # This is its key in the export.
    model: type[Model]
    link: str = "customer_id"
    # If the rows must outlive the customer, this blanks them and their link to the customer.
    anonymise: Callable[[QuerySet[Any]], object] | None = None
    withheld: tuple[str, ...] = ()  # These fields are not exported.

    def rows(self, customer_id: int) -> QuerySet[Any]:
        return self.model._base_manager.filter(**{self.link: customer_id})

    def snapshots(self, customer_id: int) -> QuerySet[Any]:
        """Return the history, including rows since deleted or moved to another customer."""
        history = history_of(self.model)
        if history is None:
            return self.model._base_manager.none()
        return history.filter(**{self.link: customer_id})


def _anonymise_quotes(quotes: QuerySet[Quote]) -> None:
    quotes.update(customer=None, call=None, addressee="", share_key="")


# These are erased in order, so the customer comes last.
HOLDINGS = (
    Holding("quotes", Quote, anonymise=_anonymise_quotes, withheld=("share_key", "digest")),
    Holding("calls", Call, withheld=("rep_id", "revision", "points_digest")),
    Holding("meter_files", Upload, withheld=("key", "readings")),
    Holding("savings", Saving),
    Holding("supply_points", SupplyPoint),
    Holding("customer", Customer, link="id", withheld=KEY_COLUMNS),
)


def personal_data(customer: Customer) -> str:
    """Return the customer's data as JSON, with every earlier value but no staff names."""
    data: dict[str, object] = {}
    for holding in reversed(HOLDINGS):
        withheld = {*holding.withheld, "history_user_id", "history_id"}
        data[holding.name] = {
            "records": _values(holding.rows(customer.pk), withheld),
            "history": _values(holding.snapshots(customer.pk), withheld),
        }
    data["meter_readings"] = [_readings_of(upload) for upload in customer.uploads.order_by("pk")]
    points = SupplyPoint.objects.filter(customer=customer, plan__isnull=False)
    data["plans"] = list(points.values("plan_id", "plan__slug", "plan__name"))
    data["agreed_prices"] = list(_agreed_prices_of(customer).values())
    phones = {keys.phone_digits(phone) for phone in _ever(customer, "phone")}
    data["do_not_call"] = list(DoNotCall.objects.filter(phone__in=phones).values("phone", "since"))
    return json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2)


@transaction.atomic
def erase(customer: Customer) -> None:
    """Erase the customer for good. A do-not-call number stays listed, with no name attached."""
    mailed = list(customer.quotes.exclude(emailed_at=None).values_list("number", flat=True))
    transaction.on_commit(lambda: _clear_the_data_folder(mailed))
    _anonymise_agreed_prices(customer)
    customer.block_earlier_phones()
    for holding in HOLDINGS:
        rows, snapshots = holding.rows(customer.pk), holding.snapshots(customer.pk)
        ids = {*rows.values_list("id", flat=True), *snapshots.values_list("id", flat=True)}
        _blank_log(holding.model, ids)
        if holding.anonymise:
            holding.anonymise(rows)
        else:
            rows.delete()
        snapshots.delete()  # This comes last, because deleting a row writes another snapshot.


def _clear_the_data_folder(quote_numbers: list[str]) -> None:
    """Delete the mail files that mention these quotes, and SQLite's log of recent writes."""
    folder = getattr(settings, "EMAIL_FILE_PATH", None)
    if folder and quote_numbers:
        mentions = re.compile(rf"\b(?:{'|'.join(quote_numbers)})\b".encode())
        for path in Path(folder).glob("*.log"):
            if mentions.search(path.read_bytes()):
                path.unlink(missing_ok=True)
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _values(rows: QuerySet[Any], withheld: set[str]) -> list[dict[str, Any]]:
    fields = (field.attname for field in rows.model._meta.fields)
    return list(rows.order_by("pk").values(*(name for name in fields if name not in withheld)))


def _readings_of(upload: Upload) -> dict[str, Decimal]:
    """Return the kWh of each interval that has a reading, keyed by its start."""
    readings = Readings.from_bytes(upload.readings)
    intervals = readings.intervals
    units = readings.between(intervals.start, intervals.stop)
    return {
        readings.start_of(interval).isoformat(): to_kwh(amount)
        for interval, amount in zip(intervals, units, strict=True)
        if amount != GAP
    }


def _ever(customer: Customer, field: str) -> set[str]:
    return {getattr(customer, field), *customer.history.values_list(field, flat=True)}


def _agreed_prices_of(customer: Customer) -> QuerySet[AgreedPrices]:
    ids = {
        sheet
        for points in (SupplyPoint.objects, SupplyPoint.history)
        for sheet in points.filter(customer_id=customer.pk).values_list("agreed_prices", flat=True)
    }
    return AgreedPrices.objects.filter(pk__in=ids - {None})


def _anonymise_agreed_prices(customer: Customer) -> None:
    """Keep agreed price sheets, which others may use, but drop names that name the customer."""
    names = _ever(customer, "name") | _ever(customer, "kana")
    marks = {word for name in names for word in keys.words(name)}
    marks |= {keys.fold(number) for number in _ever(customer, "number")}
    for sheet in _agreed_prices_of(customer):
        for name in {sheet.name, *sheet.history.values_list("name", flat=True)}:
            if any(mark in keys.fold(name) for mark in marks):
                AgreedPrices.objects.filter(pk=sheet.pk, name=name).update(name=f"#{sheet.pk}")
                sheet.history.filter(name=name).update(name=f"#{sheet.pk}")
                _blank_log(AgreedPrices, [sheet.pk])


def _blank_log(model: type[Model], ids: Iterable[int]) -> None:
    """The admin's log keeps who acted and when, but not on whom."""
    LogEntry.objects.filter(
        content_type=ContentType.objects.get_for_model(model), object_id__in=map(str, ids)
    ).update(object_repr="—", change_message="")
