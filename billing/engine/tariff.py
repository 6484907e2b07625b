"""One set of prices."""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from billing.engine.charges.basic import BasicCharge, FixedBasic
from billing.engine.charges.discounts import Discount
from billing.engine.charges.energy import EnergyCharge, Tiered
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.power_factor import PowerFactorRule
from billing.engine.text import Text


class MinimumBlock(NamedTuple):
    """The first kWh of a month, paid for whatever the use (最低料金)."""

    kwh: int
    yen: Decimal


class WhenSuspended(Enum):
    """What is paid for the days on which supply is suspended."""

    NOTHING = auto()
    NO_USE_CHARGE = auto()
    EVERYTHING = auto()


@dataclass(frozen=True, slots=True)
class Tariff:
    energy: EnergyCharge
    basic: BasicCharge | None = None
    half_basic_when_unused: bool = False
    minimum_block: MinimumBlock | None = None
    minimum_monthly: Decimal | None = None
    discounts: tuple[Discount, ...] = ()
    outage_discount: bool = True
    power_factor_rule: PowerFactorRule | None = None
    when_suspended: WhenSuspended | None = None  # None leaves it to the kind of contract

    @property
    def has_no_fixed_charge(self) -> bool:
        free = isinstance(self.basic, FixedBasic) and not self.basic.yen
        return free and self.minimum_block is None and self.minimum_monthly is None

    def suspension_rule(self, contract: Contract | None) -> WhenSuspended:
        """SE §39 frees 従量電灯A and B. CH §13(3) reduces nothing, for outage or suspension."""
        if self.when_suspended is not None:
            return self.when_suspended
        if not self.outage_discount:
            return WhenSuspended.EVERYTHING
        if self.minimum_block or contract is None or contract.unit is Unit.AMPERES:
            return WhenSuspended.NOTHING
        return WhenSuspended.NO_USE_CHARGE

    def __post_init__(self) -> None:
        if self.minimum_block is None:
            return
        if not isinstance(self.energy, Tiered):
            raise InputError("minimum_block", Text("A minimum charge goes only with tiers."))
        first_tier_end = self.energy.tiers[0].up_to
        if first_tier_end is not None and first_tier_end <= self.minimum_block.kwh:
            raise InputError(
                "tiers", Text("The first tier must end above the kWh of the minimum charge.")
            )
