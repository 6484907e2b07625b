"""One set of prices."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any

from billing.engine.charges.base import BillStep, Charge, FurtherCharge
from billing.engine.charges.basic import BasicCharge
from billing.engine.charges.discounts import Discount
from billing.engine.charges.energy import EnergyCharge, Tiered
from billing.engine.charges.minimums import FlatBlock, MinimumBlock, MinimumMonthly
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.power_factor import PowerFactorRule
from billing.engine.text import Text


class WhenSuspended(Enum):
    """What is paid for the days on which supply is suspended."""

    NOTHING = auto()
    NO_USE_CHARGE = auto()
    EVERYTHING = auto()


@dataclass(frozen=True, slots=True)
class Tariff:
    """The fields are read as one list of `charges`, from which bills and price lists follow."""

    energy: EnergyCharge
    basic: BasicCharge | None = None
    half_basic_when_unused: bool = False
    minimum_block: MinimumBlock | None = None
    minimum_monthly: Decimal | None = None
    discounts: tuple[Discount, ...] = ()
    outage_discount: bool = True
    power_factor_rule: PowerFactorRule | None = None
    when_suspended: WhenSuspended | None = None  # None leaves it to the kind of contract.
    further_charges: tuple[FurtherCharge, ...] = ()
    flat_block: FlatBlock | None = None

    # These follow from the fields above. Every bill needs them, so they are worked out once.
    charges_at: tuple[list[Charge], ...] = field(init=False, compare=False, repr=False)
    block_kwh: int = field(init=False, compare=False, repr=False)

    @property
    def charges(self) -> list[Charge]:
        """Every charge, in the order of `BillStep`. `charges_at` holds one list for each step."""
        return [charge for charges in self.charges_at for charge in charges]

    @property
    def has_no_fixed_charge(self) -> bool:
        free = self.basic is not None and self.basic.for_any_size == 0
        return free and not self.block_kwh and self.minimum_monthly is None

    @property
    def market_charges(self) -> list[FurtherCharge]:
        return [charge for charge in self.further_charges if charge.follows_market]

    def suspension_rule(self, contract: Contract | None) -> WhenSuspended:
        """従量電灯A and B pay nothing (SE §39). Under CH §13(3), everything is still paid."""
        if self.when_suspended is not None:
            return self.when_suspended
        if not self.outage_discount:
            return WhenSuspended.EVERYTHING
        if self.minimum_block or contract is None or contract.unit is Unit.AMPERES:
            return WhenSuspended.NOTHING
        return WhenSuspended.NO_USE_CHARGE

    def __post_init__(self) -> None:
        keep = object.__setattr__
        keep(self, "energy", _adopted(self.energy, EnergyCharge))
        keep(self, "basic", _adopted(self.basic, BasicCharge))
        monthly = None if self.minimum_monthly is None else MinimumMonthly(self.minimum_monthly)
        block = self.minimum_block or self.flat_block
        given: tuple[Charge | None, ...] = (self.basic, block, self.energy, monthly)
        charges: list[Charge] = [*filter(None, given), *self.further_charges, *self.discounts]
        keep(self, "charges_at", tuple([c for c in charges if c.step is at] for at in BillStep))
        keep(self, "block_kwh", block.kwh if block else 0)
        self._check_block()
        self._check_names()

    def _check_names(self) -> None:
        """A published unit finds its charge by name."""
        names = [each.name for each in self.further_charges if each.takes_published_unit]
        if len(set(names)) < len(names):
            raise InputError("charges", Text("Two adjustments have the same name."))

    def _check_block(self) -> None:
        if not self.block_kwh:
            return
        if self.minimum_block and self.flat_block:
            problem = Text("Give exactly one of: %(fields)s.", fields="minimum_block, flat_block")
            raise InputError("flat_block", problem)
        if not isinstance(self.energy, Tiered):
            field = "minimum_block" if self.minimum_block else "flat_block"
            raise InputError(field, Text("A minimum charge goes only with tiers."))
        first_tier_end = self.energy.tiers[0].up_to
        if first_tier_end is not None and first_tier_end <= self.block_kwh:
            raise InputError(
                "tiers", Text("The first tier must end above the kWh of the minimum charge.")
            )


def _adopted(charge: Any, base: type) -> Any:
    """Give a program's own charge, written to the first release's protocol, the rest of `base`."""
    if charge is None or isinstance(charge, base):
        return charge
    own = {name: getattr(charge, name) for name in dir(charge) if not name.startswith("_")}
    return type(type(charge).__name__, (base,), own)()
