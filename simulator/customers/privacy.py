"""All that is held on one customer: handing it over, and erasing it."""

import json
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model, QuerySet

from billing.admin.history import history_of
from billing.engine.text import Text
from simulator.contacts import keys
from simulator.customers import lead_privacy, open_calls, scrubbing
from simulator.customers.known_as import known_as
from simulator.jobs import Lane, files
from simulator.models import (
    AgreedPrices,
    Call,
    CallBack,
    Customer,
    DoNotCall,
    EmailConsent,
    Job,
    LastInputs,
    Lead,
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
    quotes.update(customer=None, call=None, addressee="", share_key="", emailed_to="")


_ERASED_MEANWHILE = Text(
    "Somebody's data was erased meanwhile, and the file may have named them. Start again."
)
_NOT_OF_A_QUOTE = ("share_key", "digest", "emailed_to")
_NOT_OF_A_CALL = ("rep_id", "revision", "points_digest", "consent_boxes")
# These are erased in order, so the customer comes last.
HOLDINGS = (
    Holding("quotes", Quote, anonymise=_anonymise_quotes, withheld=_NOT_OF_A_QUOTE),
    Holding("email_consents", EmailConsent, withheld=("recorded_by_id",)),
    Holding("call_backs", CallBack, withheld=("promised_by_id", "closed_by_id")),
    Holding("last_inputs", LastInputs, withheld=("saved_by_id", "points_digest")),
    Holding("calls", Call, withheld=_NOT_OF_A_CALL),
    Holding("meter_files", Upload, withheld=("key", "readings", "sender", "size")),
    Holding("savings", Saving),
    Holding("supply_points", SupplyPoint),
    Holding("customer", Customer, link="id", withheld=KEY_COLUMNS),
)


class _Loose(NamedTuple):
    """What is held on a person besides the rows that point to a customer's record."""

    leads: list[Lead]
    ids: dict[type[Model], list[int]]

    @classmethod
    def around(cls, leads: list[Lead], typed_into: Iterable[Call] = ()) -> "_Loose":
        calls = [call.pk for call in (*typed_into, *lead_privacy.calls_without_a_customer(leads))]
        quotes = lead_privacy.quotes_without_a_customer(leads)
        quotes |= Quote.objects.filter(call__in=calls)
        uploads = lead_privacy.uploads_without_a_customer(leads)
        ids = [list(rows.values_list("pk", flat=True)) for rows in (quotes, uploads)]
        return cls(leads, {Call: calls, Quote: ids[0], Upload: ids[1]})

    @classmethod
    def of(cls, customer: Customer) -> "_Loose":
        return cls.around(lead_privacy.sent_by(customer)[0], open_calls.unattached(customer))

    def rows(self, model: type[Model], customer: Customer | None) -> QuerySet[Any]:
        """Return the loose rows together with the customer's own."""
        rows = model._base_manager.filter(pk__in=self.ids.get(model, ()))
        holding = next(each for each in HOLDINGS if each.model is model)
        return rows | holding.rows(customer.pk) if customer else rows


def personal_data(customer: Customer) -> str:
    """Return the customer's data as JSON, with every earlier value but no staff names."""
    data: dict[str, Any] = {}
    loose = _Loose.of(customer)
    for holding in reversed(HOLDINGS):
        withheld = {*holding.withheld, "history_user_id", "history_id"}
        data[holding.name] = {
            "records": _values(loose.rows(holding.model, customer), withheld),
            "history": _values(holding.snapshots(customer.pk), withheld),
        }
    for call in data["calls"]["records"]:
        call["typed_fields"] = open_calls.typed_in(Call(typed=call["typed"]))
    data["requests"] = lead_privacy.as_records(loose.leads)
    data["meter_readings"] = list(map(_readings_of, loose.rows(Upload, customer).order_by("pk")))
    points = SupplyPoint.objects.filter(customer=customer, plan__isnull=False)
    data["plans"] = list(points.values("plan_id", "plan__slug", "plan__name"))
    data["agreed_prices"] = list(_agreed_prices_of(customer).values())
    phones = known_as(customer).phones
    data["do_not_call"] = list(DoNotCall.objects.filter(phone__in=phones).values("phone", "since"))
    return _as_json(data)


def lead_data(lead: Lead) -> str:
    """Return one request as JSON, with what belongs to it and to no customer."""
    loose = _Loose.around([lead])
    data: dict[str, Any] = {"requests": lead_privacy.as_records([lead])}
    for holding in (each for each in HOLDINGS if each.model in loose.ids):
        data[holding.name] = _values(loose.rows(holding.model, None), set(holding.withheld))
    data["meter_readings"] = list(map(_readings_of, loose.rows(Upload, None)))
    return _as_json(data)


def _as_json(data: object) -> str:
    return json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2)


@transaction.atomic
def erase(customer: Customer) -> None:
    """Erase the customer for good. A do-not-call number stays listed, with no name attached."""
    _anonymise_agreed_prices(customer)
    _erase(_Loose.of(customer), customer)


@transaction.atomic
def erase_lead(lead: Lead) -> None:
    _erase(_Loose.around([lead]), None)


def _erase(loose: _Loose, customer: Customer | None) -> None:
    # The lock makes a call that is ending at this moment finish first, or find itself gone.
    _block_refusals(customer, loose.rows(Call, customer).filter(ended_at=None).select_for_update())
    references = [each.number for each in loose.leads]
    references += loose.rows(Quote, customer).values_list("number", flat=True)
    _erase_from_jobs(references)
    if customer:
        customer.block_earlier_phones()
    Lead.objects.filter(pk__in=[each.pk for each in loose.leads]).delete()
    for holding in HOLDINGS:
        rows = loose.rows(holding.model, customer)
        snapshots = holding.snapshots(customer.pk if customer else 0)
        ids = {*rows.values_list("id", flat=True), *snapshots.values_list("id", flat=True)}
        _blank_log(holding.model, ids)
        if holding.anonymise:
            holding.anonymise(rows)
        else:
            rows.delete()
        snapshots.delete()  # This comes last, because deleting a row writes another snapshot.


def _block_refusals(customer: Customer | None, not_ended: Iterable[Call]) -> None:
    """These calls will never end, which is when a refusal would reach the do-not-call list."""
    for call in not_ended:
        if call.outcome == Call.Outcome.REFUSED:
            for phone in {customer.phone_key if customer else "", *open_calls.numbers_of(call)}:
                if phone:
                    DoNotCall.block(phone)


def _erase_from_jobs(references: list[str]) -> None:
    """Nothing tells whom an upload or an export names, so they all go."""
    files.delete_all(_ERASED_MEANWHILE)
    mails = Job.objects.filter(lane=Lane.MAIL, about__in=references)
    is_mail_leaving = mails.filter(status=Job.Status.RUNNING).exists()
    mails.delete()
    # On PostgreSQL, an export may start while the erasure has yet to commit.
    transaction.on_commit(lambda: files.delete_all(_ERASED_MEANWHILE))
    scrubbing.after_commit(references, is_mail_leaving=is_mail_leaving)


def _values(rows: QuerySet[Any], withheld: set[str]) -> list[dict[str, Any]]:
    fields = (field.attname for field in rows.model._meta.fields)
    return list(rows.order_by("pk").values(*(name for name in fields if name not in withheld)))


def _readings_of(upload: Upload) -> dict[str, object]:
    """Return what was bought, and under their names what was sold, generated and used."""
    readings = Readings.from_bytes(upload.readings)
    beside = {name: _kwh_by_start(each) for name, each in readings.beside.items()}
    return {**_kwh_by_start(readings), **beside}


def _kwh_by_start(readings: Readings) -> dict[str, Decimal]:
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
