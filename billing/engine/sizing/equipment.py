"""Turns a nameplate's rating into the input that counts (TP App. 4, SE App. 4, RZ App. 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, TypeVar

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text

Row = TypeVar("Row")


class Kind(StrEnum):
    INPUT = "input"
    FLUORESCENT_LAMP = "fluorescent_lamp"
    NEON_LAMP = "neon_lamp"
    SLIMLINE_LAMP = "slimline_lamp"
    MERCURY_LAMP = "mercury_lamp"
    SINGLE_PHASE_MOTOR_W = "single_phase_motor_w"
    SINGLE_PHASE_MOTOR_HP = "single_phase_motor_hp"
    THREE_PHASE_MOTOR_KW = "three_phase_motor_kw"
    THREE_PHASE_MOTOR_HP = "three_phase_motor_hp"
    XRAY_THERAPY_KVA = "xray_therapy_kva"
    XRAY_DIAGNOSTIC_KVP = "xray_diagnostic_kvp"
    XRAY_CAPACITOR_UF = "xray_capacitor_uf"
    WELDER_KVA = "welder_kva"
    RESISTANCE_WELDER_KVA = "resistance_welder_kva"

    @property
    def label(self) -> Text:
        return _KINDS[self][0]

    @property
    def rating_unit(self) -> str:
        return _KINDS[self][1]


_KINDS = {
    Kind.INPUT: (Text("Equipment rated by input"), "VA/W"),
    Kind.FLUORESCENT_LAMP: (Text("Fluorescent lamp"), "W"),
    Kind.NEON_LAMP: (Text("Neon lamp"), "V"),
    Kind.SLIMLINE_LAMP: (Text("Slimline lamp"), "mm"),
    Kind.MERCURY_LAMP: (Text("Mercury lamp"), "W"),
    Kind.SINGLE_PHASE_MOTOR_W: (Text("Single-phase motor"), "W"),
    Kind.SINGLE_PHASE_MOTOR_HP: (Text("Single-phase motor"), "hp"),
    Kind.THREE_PHASE_MOTOR_KW: (Text("Three-phase motor"), "kW"),
    Kind.THREE_PHASE_MOTOR_HP: (Text("Three-phase motor"), "hp"),
    Kind.XRAY_THERAPY_KVA: (Text("X-ray set for therapy"), "kVA"),
    Kind.XRAY_DIAGNOSTIC_KVP: (Text("X-ray set for diagnosis"), "kVp"),
    Kind.XRAY_CAPACITOR_UF: (Text("Capacitor-discharge X-ray set"), "µF"),
    Kind.WELDER_KVA: (Text("Arc welder"), "kVA"),
    Kind.RESISTANCE_WELDER_KVA: (Text("Resistance welder"), "kVA"),
}
LAMPS = {Kind.FLUORESCENT_LAMP, Kind.NEON_LAMP, Kind.SLIMLINE_LAMP, Kind.MERCURY_LAMP}
XRAYS = {Kind.XRAY_THERAPY_KVA, Kind.XRAY_DIAGNOSTIC_KVP, Kind.XRAY_CAPACITOR_UF}


class Inputs(NamedTuple):
    high_va: Decimal | int | None
    low_va: Decimal | int
    watts: Decimal | int


# Where the terms give one figure, it serves as both VA and W.
_INPUT_PER_UNIT = {
    Kind.INPUT: 1,
    Kind.SINGLE_PHASE_MOTOR_HP: 1000,
    Kind.THREE_PHASE_MOTOR_KW: 1250,
    Kind.THREE_PHASE_MOTOR_HP: 933,
    Kind.XRAY_THERAPY_KVA: 1000,
    Kind.WELDER_KVA: 700,
    Kind.RESISTANCE_WELDER_KVA: 700,
}
_NEON_BY_VOLTS = {
    3000: Inputs(30, 80, 30),
    6000: Inputs(60, 150, 60),
    9000: Inputs(100, 220, 100),
    12000: Inputs(140, 300, 140),
    15000: Inputs(180, 350, 180),
}
_SLIMLINE_UP_TO_MM = {999: 40, 1149: 60, 1556: 70, 1759: 80, 2368: 100}
_MERCURY_UP_TO_W = {
    40: Inputs(60, 130, 50),
    60: Inputs(80, 170, 70),
    80: Inputs(100, 190, 90),
    100: Inputs(150, 200, 130),
    125: Inputs(160, 290, 145),
    200: Inputs(250, 400, 230),
    250: Inputs(300, 500, 270),
    300: Inputs(350, 550, 325),
    400: Inputs(500, 750, 435),
    700: Inputs(800, 1200, 735),
    1000: Inputs(1200, 1750, 1005),
}
_MOTOR_VA_UP_TO_W: dict[int, tuple[int | None, int]] = {
    35: (None, 160),
    45: (None, 180),
    65: (None, 230),
    100: (250, 350),
    200: (400, 550),
    400: (600, 850),
    550: (900, 1200),
    750: (1000, 1400),
}
_XRAY_UP_TO_KVP_AND_MA = {
    95: {20: 1000, 30: 1500, 50: 2000, 100: 3000, 200: 4000, 300: 5000, 500: 7500, 1000: 10000},
    100: {200: 5000, 300: 6000, 500: 8000, 1000: 13500},
    125: {500: 9500, 1000: 16000},
    150: {500: 11000, 1000: 19500},
}
_XRAY_UP_TO_UF = {Decimal("0.75"): 1000, Decimal("1.5"): 2000, Decimal(3): 3000}


@dataclass(frozen=True, slots=True)
class Equipment:
    kind: Kind
    rating: Decimal
    count: int = 1
    high_power_factor: bool = False
    milliamperes: Decimal | None = None  # This is a diagnostic X-ray set's tube current.
    doubles_as: Sequence["Equipment"] = ()  # An X-ray set may be of these other kinds too.
    spare: bool = False
    lamp: bool = False  # This marks a lamp that is rated by its input.

    @property
    def is_lamp(self) -> bool:
        return self.lamp or self.kind in LAMPS

    @property
    def is_three_phase(self) -> bool:
        return self.kind.startswith("three_phase")

    @property
    def label(self) -> Text:
        return Text(
            "%(kind)s, %(rating)s %(unit)s × %(count)s",
            kind=self.kind.label,
            rating=self.rating,
            unit=self.kind.rating_unit,
            count=self.count,
        )

    def input_va(self) -> int:
        """Return the input of one device, rounded half-up (SE §4(1))."""
        inputs = self._inputs()
        va = inputs.high_va if self.high_power_factor else inputs.low_va
        if va is None:
            problem = Text("The table has no motor of 65 W or less with a high power factor.")
            raise InputError("equipment", problem)
        return max([round_half_up(va), *(other.input_va() for other in self.doubles_as)])

    def input_watts(self) -> int:
        if self.kind is Kind.SINGLE_PHASE_MOTOR_W:  # A formula applies, with no upper limit.
            return round_half_up(self.rating * Decimal("1.33"))
        watts = round_half_up(self._inputs().watts)
        return max([watts, *(other.input_watts() for other in self.doubles_as)])

    def row_up_to(self, table: Mapping[int, Row] | Mapping[Decimal, Row]) -> Row:
        return _row_up_to(table, self.rating, self.kind, self.kind.rating_unit)

    def exact_row(self, table: Mapping[int, Row] | Mapping[Decimal, Row]) -> Row:
        for rating, row in table.items():
            if rating == self.rating:
                return row
        problem = Text(
            "%(kind)s: the table lists only %(ratings)s %(unit)s.",
            kind=self.kind.label,
            ratings=", ".join(map(str, table)),
            unit=self.kind.rating_unit,
        )
        raise InputError("equipment", problem)

    def _inputs(self) -> Inputs:
        rating = self.rating
        figure: Decimal | int
        match self.kind:
            case Kind.FLUORESCENT_LAMP:
                return Inputs(rating * Decimal("1.5"), rating * 2, rating * Decimal("1.25"))
            case Kind.NEON_LAMP:
                return self.exact_row(_NEON_BY_VOLTS)
            case Kind.MERCURY_LAMP:
                return self.row_up_to(_MERCURY_UP_TO_W)
            case Kind.SINGLE_PHASE_MOTOR_W:
                return Inputs(*self.row_up_to(_MOTOR_VA_UP_TO_W), self.input_watts())
            case Kind.SLIMLINE_LAMP:
                figure = self.row_up_to(_SLIMLINE_UP_TO_MM)
            case Kind.XRAY_CAPACITOR_UF:
                figure = self.row_up_to(_XRAY_UP_TO_UF)
            case Kind.XRAY_DIAGNOSTIC_KVP:
                if self.milliamperes is None:
                    problem = Text("An X-ray set for diagnosis needs its tube current in mA.")
                    raise InputError("equipment", problem)
                by_current = self.row_up_to(_XRAY_UP_TO_KVP_AND_MA)
                figure = _row_up_to(by_current, self.milliamperes, self.kind, "mA")
            case _:
                figure = rating * _INPUT_PER_UNIT[self.kind]
        return Inputs(figure, figure, figure)


def in_use(equipment: Sequence[Equipment]) -> list[Equipment]:
    """Spare equipment is not counted (TP App. 4(5)ハ)."""
    counted = [each for each in equipment if not each.spare]
    if not counted:
        raise InputError("equipment", Text("List at least one piece of equipment that is in use."))
    return counted


def total_va(equipment: Sequence[Equipment]) -> int:
    """Add up a lighting contract's lamps and small devices, all single-phase (SE §3(3)-(4))."""
    counted = in_use(equipment)
    if any(each.is_three_phase for each in counted):
        raise InputError("equipment", Text("A three-phase motor needs a power contract."))
    return sum(each.input_va() * each.count for each in counted)


def _row_up_to(
    table: Mapping[int, Row] | Mapping[Decimal, Row], value: Decimal, kind: Kind, unit: str
) -> Row:
    for limit, row in table.items():
        if value <= limit:
            return row
    problem = Text(
        "%(kind)s: the table ends at %(limit)s %(unit)s. Beyond it, the figure is agreed.",
        kind=kind.label,
        limit=limit,
        unit=unit,
    )
    raise InputError("equipment", problem)
