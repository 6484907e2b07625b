"""The kinds of appliance, and a list of appliances as a request gives it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, Field, PlainValidator, TypeAdapter, WithJsonSchema

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Strict, number, whole
from billing.wording import say
from simulator.comparison.appliance_catalogue import ApplianceRecord, appliance_catalogue
from simulator.comparison.stated_usage import (
    LONGEST_NAME,
    MOST_OF_A_KIND,
    MOST_WATTS,
    OWN,
    OWN_USE,
    ApplianceEntry,
)
from simulator.forms.appliances import MAX_ROWS
from simulator.usage.estimate.appliances import Season, TimeOfDay
from simulator.usage.estimate.presets import PRESETS

router = Router(tags=["comparison"])

_Catalogue = Mapping[str, ApplianceRecord]


class ApplianceRequest(Strict):
    kind: str = Field(OWN, description="From GET appliances, which has the defaults. Or own.")
    count: Annotated[int, whole(typed.COUNT, high=MOST_OF_A_KIND)] = 1
    hours: Annotated[Decimal, number(typed.HOURS, high=24, places=2), AS_TEXT] | None = Field(
        None, description="A day"
    )
    season: Season | None = None
    time: TimeOfDay | None = None
    name: Annotated[str, Field(max_length=LONGEST_NAME)] | None = Field(
        None, description="Only for own"
    )
    watts: Annotated[Decimal, number(typed.WATTS, high=MOST_WATTS, places=1), AS_TEXT] | None = (
        Field(None, description="The mean while it is on. Only for own, which needs it.")
    )

    def _entry(self, catalogue: _Catalogue, path: str) -> ApplianceEntry:
        if self.kind in catalogue:
            usual = catalogue[self.kind].usual_use()
            if self.watts is not None or self.name:
                problem = Text("A listed kind has its own name and watts. Use the kind “own”.")
                raise InputError(f"{path}.{'name' if self.watts is None else 'watts'}", problem)
        elif self.kind == OWN:
            usual = OWN_USE
            if self.watts is None:
                problem = Text("Give a kind from GET appliances, or the appliance's own watts.")
                raise InputError(f"{path}.watts", problem)
        else:
            problem = Text(
                "There is no appliance “%(kind)s”. GET appliances lists the kinds.",
                kind=typed.shortened(self.kind),
            )
            raise InputError(f"{path}.kind", problem)
        return ApplianceEntry(
            kind=self.kind,
            name=self.name or "",
            watts=self.watts,
            count=self.count,
            hours=usual.hours_a_day if self.hours is None else self.hours,
            season=self.season or usual.season,
            time=self.time or usual.time_of_day,
        )


ApplianceRequests = Annotated[list[ApplianceRequest], Field(max_length=MAX_ROWS)]
_WholeHome = Annotated[ApplianceRequests, Field(min_length=1)]
_WHOLE_HOME = TypeAdapter(_WholeHome)
_PresetName = Annotated[Any, WithJsonSchema({"type": "string", "enum": list(PRESETS)})]


def _list_or_preset(given: object) -> list[ApplianceRequest] | str:
    """A union would report each fault twice, under names that the request does not have."""
    if not isinstance(given, str):
        return _WHOLE_HOME.validate_python(given)
    if given not in PRESETS:
        raise InputError("", Text("Choose from: %(choices)s.", choices=", ".join(PRESETS)))
    return given


ListOrPreset = Annotated[
    list[ApplianceRequest] | str,
    PlainValidator(_list_or_preset, json_schema_input_type=_WholeHome | _PresetName),
]


def entries_of(
    given: Sequence[ApplianceRequest] | str, catalogue: _Catalogue, field: str
) -> tuple[ApplianceEntry, ...]:
    """Fill in the catalogue's defaults. A string is the name of a preset."""
    if isinstance(given, str):
        given = [
            ApplianceRequest(kind=kind, count=count, hours=hours)
            for kind, (count, hours) in PRESETS[given].appliances.items()
            if kind in catalogue
        ]
    return tuple(each._entry(catalogue, f"{field}.{row}") for row, each in enumerate(given))


class ApplianceAnswer(BaseModel):
    kind: str
    name: str
    category: str
    watts: str = Field(description="The mean while it is on")
    hours: str
    season: Season
    time: TimeOfDay
    annual_kwh: int


class PresetItemAnswer(BaseModel):
    kind: str
    count: int
    hours: str


class PresetAnswer(BaseModel):
    preset: str
    name: str
    appliances: list[PresetItemAnswer]


class AppliancesAnswer(BaseModel):
    appliances: list[ApplianceAnswer]
    presets: list[PresetAnswer]


@router.get("/appliances", response=AppliancesAnswer)
def list_appliances(request: HttpRequest) -> AppliancesAnswer:
    """The kinds of appliance that a comparison takes, their defaults, and the typical homes."""
    catalogue = appliance_catalogue(price_book().public)
    return AppliancesAnswer(
        appliances=[_appliance(record) for record in catalogue.values()],
        presets=[_preset(slug, catalogue) for slug in PRESETS],
    )


def _appliance(record: ApplianceRecord) -> ApplianceAnswer:
    use = record.usual_use()
    return ApplianceAnswer(
        kind=use.slug,
        name=say(use.name),
        category=record.category,
        watts=f"{use.watts.normalize():f}",
        hours=f"{use.hours_a_day:f}",
        season=use.season,
        time=use.time_of_day,
        annual_kwh=use.annual_kwh,
    )


def _preset(slug: str, catalogue: _Catalogue) -> PresetAnswer:
    items = [
        PresetItemAnswer(kind=each.kind, count=each.count, hours=f"{each.hours:f}")
        for each in entries_of(slug, catalogue, "")
    ]
    return PresetAnswer(preset=slug, name=say(PRESETS[slug].title), appliances=items)
