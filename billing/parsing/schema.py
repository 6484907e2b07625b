"""Pydantic building blocks that accept what `typed` reads and refuse unknown fields."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing import typed


class Strict(BaseModel):
    """A misspelt field must not yield a wrong bill."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_max_length=300)

    def as_data(self) -> dict[str, Any]:
        """Return it for TOML or JSON: decimals as strings, and nothing that is at its default."""
        return self.model_dump(mode="json", exclude_defaults=True)


def _reader(read: Callable[[object], object], schema: dict[str, Any]) -> PlainValidator:
    """Validates by `read`, and shows `schema` in OpenAPI."""
    return PlainValidator(read, json_schema_input_type=Annotated[Any, WithJsonSchema(schema)])


def number(
    units: Sequence[str] = (), *, low: Decimal | int = 0, high: int, places: int = 20
) -> PlainValidator:
    """Use as `Annotated[Decimal, number(...), AS_TEXT]`."""
    numeric = {"type": "number", "minimum": int(low), "maximum": high}
    return _reader(
        lambda value: typed.read_number(value, units=units, low=low, high=high, places=places),
        {"anyOf": [numeric, {"type": "string", "maxLength": 60}]},
    )


def whole(units: Sequence[str] = (), *, low: int = 0, high: int) -> PlainValidator:
    """Use as `Annotated[int, whole(...)]`."""
    numeric = {"type": "integer", "minimum": low, "maximum": high}
    return _reader(
        lambda value: int(typed.read_number(value, units=units, low=low, high=high, places=0)),
        {"anyOf": [numeric, {"type": "string", "maxLength": 60}]},
    )


def _as_text(value: object) -> str:
    """A very small Decimal would otherwise get an exponent, which is not read back."""
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


AS_TEXT = PlainSerializer(_as_text, return_type=str)
MAX_KWH = 10_000_000

Kwh = Annotated[Decimal, number(typed.KWH, high=MAX_KWH), AS_TEXT]
Price = Annotated[Decimal, number(typed.YEN, high=100_000_000, places=3), AS_TEXT]
SignedPrice = Annotated[Decimal, number(typed.YEN, low=-100_000, high=100_000, places=3), AS_TEXT]
Percent = Annotated[Decimal, number(typed.PERCENT, high=100, places=3), AS_TEXT]
WholeYen = Annotated[int, whole(typed.YEN, high=10**12)]
BillMonth = Annotated[
    Month,
    _reader(typed.read_month, {"type": "string", "maxLength": 60, "examples": ["2026-08"]}),
    AS_TEXT,
]
Day = Annotated[date, _reader(typed.read_date, {"type": "string", "format": "date"}), AS_TEXT]


def only_one(model: Strict, *fields: str, required: bool = True) -> str | None:
    """Return the name of the one field that is set, and refuse more than one."""
    given = [field for field in fields if getattr(model, field) is not None]
    if len(given) > 1 or (required and not given):
        problem = Text("Give exactly one of: %(fields)s.", fields=", ".join(fields))
        raise InputError(given[-1] if given else fields[0], problem)
    return given[0] if given else None


class ContractSize(Strict):
    amperes: Annotated[Decimal, number(typed.AMPERES, high=500), AS_TEXT] | None = None
    kva: Annotated[Decimal, number(typed.KVA, high=100_000), AS_TEXT] | None = None
    kw: Annotated[Decimal, number(typed.KW, high=100_000), AS_TEXT] | None = None

    @model_validator(mode="after")
    def _has_one_unit(self) -> Self:
        only_one(self, *Unit, required=False)
        return self

    @classmethod
    def of(cls, contract: Contract | None) -> "ContractSize | None":
        return (
            cls.model_construct(None, **{contract.unit.value: contract.size}) if contract else None
        )

    def contract(self) -> Contract | None:
        unit = only_one(self, *Unit, required=False)
        return Contract.of(Unit(unit), getattr(self, unit)) if unit else None


_Model = TypeVar("_Model", bound=BaseModel)


def validated(model: type[_Model], data: object) -> _Model:
    """Raises the first problem as an `InputError`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise explain(first, first["loc"]) from error


def explain(problem: Mapping[str, Any], location: Sequence[str | int]) -> InputError:
    """Put one of pydantic's errors into words that can be translated."""
    path = [typed.shortened(step) for step in location if step != "[key]"]
    context = problem.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        return InputError(".".join([*path, cause.field] if cause.field else path), cause.text)
    match problem["type"]:
        case "missing":
            text = Text("This field is needed.")
        case "extra_forbidden":
            text = Text("There is no such field. Check its spelling.")
        case "enum" | "literal_error":
            text = Text("Choose from: %(choices)s.", choices=context["expected"])
        case "too_long" | "string_too_long":
            text = Text("Too long. The limit is %(limit)s.", limit=context["max_length"])
        case "too_short" | "string_too_short":
            text = Text("Too short. It needs at least %(limit)s.", limit=context["min_length"])
        case _:
            text = Text("The value has the wrong form (%(detail)s).", detail=problem["msg"])
    return InputError(".".join(path), text)
