"""Finds the kinds of further charge, and reads and writes any of them as plain data."""

import dataclasses
import pkgutil
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import reduce
from importlib import import_module
from operator import or_
from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    StringConstraints,
    create_model,
)

from billing.engine import charges
from billing.engine.charges.base import FurtherCharge, Hours, Number, Words
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.lists import hours_of
from billing.parsing.schema import AS_TEXT, Strict, number, validated, whole


def _declared_kinds() -> Iterator[type[FurtherCharge]]:
    for module in pkgutil.iter_modules(charges.__path__, f"{charges.__name__}."):
        for each in vars(import_module(module.name)).values():
            if isinstance(each, type) and issubclass(each, FurtherCharge) and "kind" in vars(each):
                yield each


CHARGE_KINDS = {each.kind: each for each in _declared_kinds()}


class ChargeField(NamedTuple):
    name: str
    type: Number | Words | Hours
    required: bool


def fields_of(kind: type[FurtherCharge]) -> Iterator[ChargeField]:
    """A field of any other type is an error at start-up, since some form would drop it."""
    for field in dataclasses.fields(kind):
        described = get_args(field.type)[-1:]
        if not (described and isinstance(described[0], Number | Words | Hours)):
            raise TypeError(f"{kind.__name__}.{field.name} must be a Number, Words or Hours")
        yield ChargeField(field.name, described[0], field.default is dataclasses.MISSING)


def units_of(field: Number) -> tuple[str, ...]:
    return typed.YEN if field.in_yen else ()


def _spans(given: object) -> object:
    """A form gives the hours as one text, and a file as a list."""
    return hours_of(given) if isinstance(given, str) else given


def _annotation(field: Number | Words | Hours) -> Any:
    if isinstance(field, Hours):
        return Annotated[tuple[str, ...], Field(max_length=12), BeforeValidator(_spans)]
    if isinstance(field, Words):
        printable = StringConstraints(
            strip_whitespace=True, min_length=1, max_length=field.longest, pattern=r"^\P{Cc}*$"
        )
        return Annotated[str, printable]
    if not field.places:
        return Annotated[int, whole(units_of(field), low=field.low, high=field.high)]
    read = number(units_of(field), low=field.low, high=field.high, places=field.places)
    return Annotated[Decimal, read, AS_TEXT]


def _schema(kind: type[FurtherCharge]) -> type[Strict]:
    fields: dict[str, Any] = {"kind": (Literal[kind.kind], ...)}
    for name, described, required in fields_of(kind):
        annotation, about = _annotation(described), str(described.label)
        fields[name] = (
            (annotation, Field(description=about))
            if required
            else (annotation | None, Field(None, description=about))
        )
    return create_model(f"{kind.__name__}Charge", __base__=Strict, **fields)


_SCHEMAS: dict[str, Any] = {name: _schema(kind) for name, kind in CHARGE_KINDS.items()}


def read_charge(data: object) -> FurtherCharge:
    """Raise `InputError` unless the data is a whole charge of a known kind."""
    if isinstance(data, FurtherCharge):
        return data
    name = data.get("kind") if isinstance(data, dict) else None
    if not (isinstance(data, dict) and isinstance(name, str) and name in CHARGE_KINDS):
        problem = Text("Choose from: %(choices)s.", choices=", ".join(CHARGE_KINDS))
        raise InputError("kind", problem)
    given = {field: value for field, value in data.items() if value != ""}
    read = validated(_SCHEMAS[name], given)
    return CHARGE_KINDS[name](
        **{f: value for f, value in read if f != "kind" and value is not None}
    )


def charge_data(charge: FurtherCharge) -> dict[str, Any]:
    """Return it for TOML or JSON: decimals as strings, and nothing that is at its default."""
    data: dict[str, Any] = {"kind": charge.kind}
    for field in dataclasses.fields(charge):
        if (value := getattr(charge, field.name)) != field.default:
            value = list(value) if isinstance(value, tuple) else value
            data[field.name] = f"{value:f}" if isinstance(value, Decimal) else value
    return data


def as_typed(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a charge's data as a form shows it."""
    return {name: ", ".join(v) if isinstance(v, list) else v for name, v in values.items()}


ChargeData = Annotated[
    FurtherCharge,
    PlainValidator(read_charge, json_schema_input_type=reduce(or_, _SCHEMAS.values() or [dict])),
    PlainSerializer(charge_data),
]
