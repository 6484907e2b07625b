"""All that is held on one customer: handing it over, and erasing it."""

import json
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction
from django.db.models import Model, Q, QuerySet

from billing.admin.history import history_of
from simulator.contacts import keys
from simulator.customers import mail_files, open_calls
from simulator.models import (
    AgreedPrices,
    Call,
    CallBack,
    Customer,
    DoNotCall,
    EmailConsent,
    LastInputs,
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


_NOT_OF_A_CALL = ("rep_id", "revision", "points_digest", "consent_boxes")
# These are erased in order, so the customer comes last.
HOLDINGS = (
    Holding("quotes", Quote, anonymise=_anonymise_quotes, withheld=("share_key", "digest")),
    Holding("email_consents", EmailConsent, withheld=("recorded_by_id",)),
    Holding("call_backs", CallBack, withheld=("promised_by_id", "closed_by_id")),
    Holding("last_inputs", LastInputs, withheld=("saved_by_id", "points_digest")),
    Holding("calls", Call, withheld=_NOT_OF_A_CALL),
    Holding("meter_files", Upload, withheld=("key", "readings")),
    Holding("savings", Saving),
    Holding("supply_points", SupplyPoint),
    Holding("customer", Customer, link="id", withheld=KEY_COLUMNS),
)


def personal_data(customer: Customer) -> str:
    """Return the customer's data as JSON, with every earlier value but no staff names."""
    data: dict[str, Any] = {}
    unattached = open_calls.unattached(customer)
    for holding in reversed(HOLDINGS):
        withheld = {*holding.withheld, "history_user_id", "history_id"}
        data[holding.name] = {
            "records": _values(_rows(holding, customer, unattached), withheld),
            "history": _values(holding.snapshots(customer.pk), withheld),
        }
    for call in data["calls"]["records"]:
        call["typed_fields"] = open_calls.typed_in(Call(typed=call["typed"]))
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
    unattached = open_calls.unattached(customer)
    calls = Call.objects.filter(Q(customer=customer) | Q(pk__in=[each.pk for each in unattached]))
    # The lock makes a call that is ending at this moment finish first, or find itself gone.
    _block_refusals(customer, calls.filter(ended_at=None).select_for_update())
    quotes = Quote.objects.filter(Q(customer=customer) | Q(call__in=unattached))
    references = list(quotes.values_list("number", flat=True))
    transaction.on_commit(lambda: _clear_the_data_folder(references))
    _anonymise_agreed_prices(customer)
    customer.block_earlier_phones()
    for holding in HOLDINGS:
        rows, snapshots = _rows(holding, customer, unattached), holding.snapshots(customer.pk)
        ids = {*rows.values_list("id", flat=True), *snapshots.values_list("id", flat=True)}
        _blank_log(holding.model, ids)
        if holding.anonymise:
            holding.anonymise(rows)
        else:
            rows.delete()
        snapshots.delete()  # This comes last, because deleting a row writes another snapshot.


def _rows(holding: Holding, customer: Customer, unattached: list[Call]) -> QuerySet[Any]:
    """Add to the customer's own rows those of calls in which their details were only typed."""
    rows = holding.rows(customer.pk)
    if link := {Call: "pk__in", Quote: "call__in"}.get(holding.model):
        rows |= holding.model._base_manager.filter(**{link: [call.pk for call in unattached]})
    return rows


def _block_refusals(customer: Customer, not_ended: Iterable[Call]) -> None:
    """These calls will never end, which is when a refusal would reach the do-not-call list."""
    for call in not_ended:
        if call.outcome == Call.Outcome.REFUSED:
            for phone in {customer.phone_key, *open_calls.numbers_of(call)} - {""}:
                DoNotCall.block(phone)


def _clear_the_data_folder(references: list[str]) -> None:
    """Delete the mail files that mention these references, and SQLite's log of recent writes."""
    for path in mail_files.mentioning(references):
        path.unlink(missing_ok=True)
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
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
