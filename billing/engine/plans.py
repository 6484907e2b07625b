"""A plan: who may take it, and its prices over time."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from billing.engine.adjustments import Formula, FormulaKind
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.offers import NO_OFFERS, Offers
from billing.engine.periods import Month
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text

SMALL_LOAD_KVA = 6  # Below this, a home needs no kVA contract (RZ §5(1)).
LOW_VOLTAGE_LIMIT_KW = 50


class Use(StrEnum):
    LIGHTING = "lighting"
    POWER = "power"
    NIGHT_STORAGE = "night-storage"


class Grade(StrEnum):
    """How far a version's prices can be trusted, best first."""

    OFFICIAL = "official"
    CHECKED = "checked"
    TWO_SOURCES = "two-sources"
    ONE_SOURCE = "one-source"
    INFERRED = "inferred"
    GIVEN = "given"

    @property
    def label(self) -> Text:
        return _GRADES[self][0]

    @property
    def meaning(self) -> Text:
        return _GRADES[self][1]

    def once_checked(self, day: date | None) -> "Grade":
        return Grade.CHECKED if day and self is not Grade.OFFICIAL else self


_GRADES = {
    Grade.OFFICIAL: (Text("Official prices"), Text("The prices are from the retailer's terms.")),
    Grade.CHECKED: (
        Text("Checked prices"),
        Text("Our staff checked the prices against the retailer's own page or its bills."),
    ),
    Grade.TWO_SOURCES: (
        Text("Two sources"),
        Text("The prices are from two third-party copies of the retailer's page."),
    ),
    Grade.ONE_SOURCE: (
        Text("One source"),
        Text("The prices are from one third-party copy of the retailer's page."),
    ),
    Grade.INFERRED: (
        Text("Inferred prices"),
        Text("The prices were worked out from a sister plan."),
    ),
    Grade.GIVEN: (Text("Prices as entered"), Text("The prices are the ones that were entered.")),
}


@dataclass(frozen=True)
class Version:
    first_month: Month
    tariff: Tariff
    grade: Grade
    last_month: Month | None = None  # It was repriced after this, to prices that are not known.
    unconfirmed: tuple[str, ...] = ()
    checked_on: date | None = None
    id: int | None = None
    # Where these are None, the plan's own hold.
    formulas: tuple[Formula, ...] | None = None
    capped: bool | None = None
    first_day: date | None = None  # Where the reading days are known, it holds for use from then.
    source: str = ""

    def is_outdated_in(self, month: Month) -> bool:
        return self.last_month is not None and month > self.last_month


def check_first_day(day: date | None, first_month: Month) -> None:
    """A bill with no reading days covers the month before it, and must agree with the day."""
    if day and first_month.since(Month.of(day)) not in (1, 2):
        problem = Text(
            "For prices from %(day)s, the first bill month is %(month)s or the one after it.",
            day=day,
            month=Month.of(day).plus(1),
        )
        raise InputError("first_day", problem)


@dataclass(frozen=True, eq=False)
class Plan:
    slug: str
    retailer: Name
    name: Name
    area: Area | None
    use: Use
    unit: Unit | None  # It is None where no size is agreed.
    versions: tuple[Version, ...]  # They are in order of first month.
    formulas: tuple[Formula, ...] = ()
    capped: bool = False
    adjustments_assumed: bool = False
    requires: str = ""
    closed_to_new: bool = False
    regulated: bool = False
    own: bool = False  # Whoever runs this installation sells it.
    official_url: str = ""
    offers: Offers = NO_OFFERS
    hidden: bool = False  # Only staff see it.
    withdrawn: bool = False  # It is listed nowhere, but still prices the bills of those who had it.
    description: Name | None = None  # These are the staff's own words.

    def version_for(self, month: Month) -> Version:
        for version in reversed(self.versions):
            if version.first_month <= month:
                return version
        problem = Text(
            "No prices are known before the bill of %(month)s.", month=self.versions[0].first_month
        )
        raise InputError("month", problem)

    def version_on(self, day: date, month: Month) -> Version:
        """Return the version for one day's use in the bill of `month`."""
        for version in reversed(self.versions):
            if version.first_day <= day if version.first_day else version.first_month <= month:
                return version
        if first_day := self.versions[0].first_day:
            problem = Text("No prices are known for use before %(day)s.", day=first_day)
            raise InputError("period", problem)
        return self.version_for(month)

    @cached_property
    def revision_days(self) -> list[date]:
        return sorted(version.first_day for version in self.versions if version.first_day)

    def nearest_version(self, month: Month) -> Version:
        """Return the version of that month, or the first if the plan starts later."""
        return self.version_for(max(month, self.versions[0].first_month))

    def as_of(self, month: Month) -> "Plan | None":
        """Return the plan as if that month's prices held for ever, or None if none are known."""
        version = self.nearest_version(month)
        if version.first_month > month or version.is_outdated_in(month):
            return None
        if version.first_month not in self._frozen:
            lasting = replace(version, first_month=Month(1, 1), last_month=None, first_day=None)
            self._frozen[version.first_month] = replace(self, versions=(lasting,))
        return self._frozen[version.first_month]

    @cached_property
    def _frozen(self) -> dict[Month, "Plan"]:
        """A price book remembers a month's rates by plan, so each of these is made only once."""
        return {}

    def formulas_of(self, version: Version) -> tuple[Formula, ...]:
        return self.formulas if version.formulas is None else version.formulas

    def is_capped(self, version: Version) -> bool:
        return self.capped if version.capped is None else version.capped

    def formulas_in(self, month: Month) -> tuple[Formula, ...]:
        formulas = self.formulas_of(self.nearest_version(month))
        return tuple(formula.in_month(month) for formula in formulas)

    def capped_in(self, month: Month) -> bool:
        return self.is_capped(self.nearest_version(month))

    def has_cap_in(self, month: Month) -> bool:
        """Whether a cap really holds: the plan is capped, and its fuel formula has one."""
        return self.capped_in(month) and _has_cap(self.formulas_in(month))

    def versions_between(self, first: Month, last: Month) -> list[Version]:
        """Return the versions that price any of these bill months, oldest first."""
        starts = [version.first_month for version in self.versions]
        return list(
            self.versions[max(bisect_right(starts, first) - 1, 0) : bisect_right(starts, last)]
        )

    @cached_property
    def title(self) -> Text:
        return Text("%(retailer)s %(plan)s", retailer=self.retailer, plan=self.name)

    @cached_property
    def by_time_of_day(self) -> bool:
        return any(version.tariff.energy.by_time_of_day for version in self.versions)

    @cached_property
    def has_cap(self) -> bool:
        """This leaves out what versions and months change. `has_cap_in` does not."""
        return self.capped and _has_cap(self.formulas)

    @cached_property
    def follows_market(self) -> bool:
        return any(version.tariff.market_charges for version in self.versions)

    @cached_property
    def depends_on_time_of_day(self) -> bool:
        """Such a plan takes any lighting load, whether it has time bands or market prices."""
        charges = (each for version in self.versions for each in version.tariff.further_charges)
        return self.by_time_of_day or any(charge.by_time_of_day for charge in charges)

    def check_contract(self, contract: Contract | None) -> None:
        """Refuse a contract of another kind. The prices decide which sizes are on offer."""
        if self.grade_is_given:
            return
        if self.unit is None:
            if contract is None or contract.unit is Unit.AMPERES or self.depends_on_time_of_day:
                return
            if contract.unit is Unit.KW or contract.size >= SMALL_LOAD_KVA:
                raise InputError("contract", Text("Only for homes and shops under 6 kVA."))
        elif self.unit is Unit.KVA and not self.depends_on_time_of_day:
            if contract is None or contract.unit is not Unit.KVA or contract.size < SMALL_LOAD_KVA:
                raise InputError("contract", Text("Only for contracts in kVA, from 6 kVA."))
        elif contract is None or contract.unit is not self.unit:
            raise InputError("contract", _NEEDS_UNIT[self.unit])

    @cached_property
    def grade_is_given(self) -> bool:
        """Whether this stands for a price sheet, which is agreed for one contract."""
        return self.versions[0].grade is Grade.GIVEN

    def contract_for(self, contract: Contract | None) -> Contract | None:
        """Return the contract that a customer who has `contract` would have on this plan."""
        if self.depends_on_time_of_day and self.use is Use.LIGHTING:
            load = contract or Contract(Unit.KVA, Decimal(SMALL_LOAD_KVA))
            if self.unit is not None:
                return load.in_unit(self.unit)
            if self.follows_market:  # It may have a charge per kW, though it agrees no size.
                return load
        return contract


def _has_cap(formulas: tuple[Formula, ...]) -> bool:
    return any(each.kind is FormulaKind.FUEL and each.cap is not None for each in formulas)


_NEEDS_UNIT = {
    Unit.AMPERES: Text("Only for contracts in amperes."),
    Unit.KVA: Text("Only for contracts in kVA."),
    Unit.KW: Text("Only for contracts in kW."),
}
