"""Reads django-simple-history's snapshots as changes: who, when, and old and new values."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import F, Model, QuerySet, Value
from django.utils.text import capfirst
from django.utils.translation import gettext, pgettext_lazy

from billing.models import FurtherCharge
from billing.prices.charge_kinds import CHARGE_KINDS, fields_of
from billing.wording import say

_EMPTY = ("", "")
_ACTIONS = {
    "+": pgettext_lazy("history", "Added"),
    "~": pgettext_lazy("history", "Changed"),
    "-": pgettext_lazy("history", "Deleted"),
}


class Difference(NamedTuple):
    label: str
    old: str
    new: str


class HistoryEntry(NamedTuple):
    when: datetime
    who: str
    action: str
    subject: str
    reason: str
    differences: list[Difference]
    snapshot_id: int
    key: object = None


def history_of(model: type[Model]) -> QuerySet[Any] | None:
    manager = getattr(model._meta, "simple_history_manager_attribute", None)
    return getattr(model, manager).all() if manager else None


def changes_in(snapshots: QuerySet[Any], *, hide: Iterable[str] = ()) -> list[HistoryEntry]:
    """Return the changes, newest first. `snapshots` must hold each record's whole history."""
    model = snapshots.model.instance_type
    hidden = {model._meta.pk.name, *hide}
    rows = list(snapshots.select_related("history_user").order_by("history_date", "history_id"))
    related = {
        field: field.related_model._base_manager.select_related().in_bulk(
            {getattr(row, field.attname) for row in rows} - {None}
        )
        for field in snapshots.model.tracked_fields
        if field.is_relation
    }
    shown = {
        field: _display(field, related.get(field, {}))
        for field in snapshots.model.tracked_fields
        if field.name not in hidden
    }
    latest: dict[object, dict[object, tuple[str, str]]] = {}
    changes = []
    for row in rows:
        key = getattr(row, model._meta.pk.attname)
        values = _values(row, shown)
        old, new = (values, {}) if row.history_type == "-" else (latest.get(key, {}), values)
        latest[key] = new
        differences = [
            Difference(label, before, after)
            for name, (label, _value) in (old | new).items()
            if (before := old.get(name, _EMPTY)[1]) != (after := new.get(name, _EMPTY)[1])
        ]
        if differences:
            name = _name(row, related) or f"#{key}"
            changes.append(
                HistoryEntry(
                    when=row.history_date,
                    who=row.history_user.get_username() if row.history_user else "",
                    action=str(_ACTIONS[row.history_type]),
                    subject=f"{capfirst(model._meta.verbose_name)} {name}",
                    reason=row.history_change_reason or "",
                    differences=differences,
                    snapshot_id=row.history_id,
                    key=key,
                )
            )
    return changes[::-1]


def snapshots_of(links: Sequence[tuple[type[Model], str]]) -> QuerySet[Any, Any]:
    """List the snapshots of a model and of its rows together, newest first.

    `links` has each model, with its field that holds the record's key. The record's own is first.
    """
    first, *rest = (
        snapshots.order_by()
        .annotate(part=Value(index), record_key=F(link))
        .values_list("history_date", "history_id", "part", "record_key")
        for index, (model, link) in enumerate(links)
        if (snapshots := history_of(model)) is not None
    )
    together: QuerySet[Any, Any] = first.union(*rest, all=True)
    return together.order_by("-history_date", "-history_id")


def changes_among(
    links: Sequence[tuple[type[Model], str]], listed: Iterable[tuple[datetime, int, int, object]]
) -> list[HistoryEntry]:
    """Return the changes for a page of `snapshots_of`. A row's change names its record too."""
    records = {(part, snapshot): key for _when, snapshot, part, key in listed}
    changes: dict[tuple[int, int], HistoryEntry] = {}
    names: dict[object, str] = {}
    for part, (model, link) in enumerate(links):
        keys = {key for (each, _snapshot), key in records.items() if part in (0, each)}
        if keys and (snapshots := history_of(model)) is not None:
            for entry in changes_in(snapshots.filter(**{f"{link}__in": keys}), hide=[link]):
                changes[part, entry.snapshot_id] = entry
                if part == 0:
                    names.setdefault(entry.key, entry.subject)
    return [
        change._replace(subject=f"{names.get(key, f'#{key}')} › {change.subject}")
        if part
        else change
        for (part, snapshot), key in records.items()
        if (change := changes.get((part, snapshot)))
    ]


def _values(row: Any, shown: Mapping[Any, Callable[[Any], str]]) -> dict[object, tuple[str, str]]:
    """Return each field's label and value. A further charge has its prices inside one field."""
    if row.instance_type is FurtherCharge and (kind := CHARGE_KINDS.get(row.kind)):
        return {"kind": (capfirst(gettext("kind")), say(kind.title))} | {
            field.name: (say(field.type.label), as_lines(row.values.get(field.name)))
            for field in fields_of(kind)
        }
    return {
        field: (str(capfirst(field.verbose_name)), show(getattr(row, field.attname)))
        for field, show in shown.items()
    }


def _name(row: Any, related: Mapping[Any, Mapping[object, Model]]) -> str:
    """Return the record's name at the time, or "" if that needs a record since deleted."""
    values = {field.attname: getattr(row, field.attname) for field in row.tracked_fields}
    record = row.instance_type(**values)
    for field, objects in related.items():
        field.set_cached_value(record, objects.get(values[field.attname]))
    try:
        return str(record)
    except ObjectDoesNotExist:
        return ""


def _display(field: Any, related: Mapping[object, Model]) -> Callable[[Any], str]:
    names = dict(field.flatchoices) | dict(related)
    if not names and field.get_internal_type() == "BooleanField":
        names = {True: gettext("Yes"), False: gettext("No")}

    def show(value: Any) -> str:
        if isinstance(value, bytes | memoryview):
            return f"{len(value):,} B"
        if isinstance(value, dict | list):
            return as_lines(value)
        return "" if value is None else str(names.get(value, value) if names else value)

    return show


def as_lines(data: object, path: str = "") -> str:
    """Format JSON for people, with a line for each value, like "tiers 2 price: 36.40".

    Keys are sorted, because PostgreSQL keeps no order.
    """
    if isinstance(data, list) and any(isinstance(each, dict | list) for each in data):
        parts = list(enumerate(data, 1))
    elif isinstance(data, dict):
        parts = sorted(data.items())
    else:
        if isinstance(data, bool):
            data = gettext("Yes") if data else gettext("No")
        text = ", ".join(map(str, data)) if isinstance(data, list) else "" if data is None else data
        return f"{path}: {text}" if path else str(text)
    return "\n".join(as_lines(value, f"{path} {key}".lstrip()) for key, value in parts)
