"""Fits equipment to a situation, and says what that assumes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from billing.engine.errors import InputError
from billing.engine.plans import SMALL_LOAD_KVA
from billing.engine.price_book import PriceBook
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.text import Text
from simulator.comparison.equipment.selling import Selling, selling_of
from simulator.comparison.equipment.stated import Equipment, Solar
from simulator.comparison.ranking import Situation
from simulator.usage.equipment.battery import Battery
from simulator.usage.equipment.blocks import Block, Car, WaterHeater
from simulator.usage.equipment.home import Home, Panels, sold_in
from simulator.usage.equipment.own_solar import Known
from simulator.usage.equipment.profiles import WayOfLife
from simulator.usage.equipment.year import EquippedYear

NIGHT_STORAGE, ELECTRIC_VEHICLE = "night-storage", "electric-vehicle"
LIFE_NAMES = {
    WayOfLife.USUAL: Text("A usual home"),
    WayOfLife.OUT_BY_DAY: Text("Out by day"),
    WayOfLife.AT_HOME: Text("At home by day"),
    WayOfLife.ALL_ELECTRIC: Text("All-electric"),
    WayOfLife.OFFICE: Text("Office"),
    WayOfLife.SHOP: Text("Shop"),
}
_COMMUTERS = (WayOfLife.USUAL, WayOfLife.OUT_BY_DAY, WayOfLife.ALL_ELECTRIC)


@dataclass(frozen=True)
class Premises:
    """A customer before any equipment is counted. Advice tries many kinds on one of these."""

    book: PriceBook
    situation: Situation
    home: Home  # It has no panels.
    from_bills: tuple[Known, ...]  # This is empty if the use was estimated, and not read or billed.
    _homes: dict[Home, Home] = field(default_factory=dict, init=False, compare=False, repr=False)

    def selling(self, solar: Solar) -> Selling:
        return selling_of(self.book, self.situation.area, solar, self.situation.first_month)

    def fitted_with(self, equipment: Equipment, *, night_shift: int = 0) -> Situation:
        """Raise `InputError` if it says too little, or if a price for selling is missing."""
        situation, solar = self.situation, equipment.solar
        panels = self._panels(solar) if solar else None
        home = replace(self.home, panels=panels, night_shift=night_shift)
        if equipment.way_of_life:
            home = replace(
                home, life=equipment.way_of_life, own_days=None, usual_night_percent=None
            )
        home = self._homes.setdefault(home, home)  # Its half hours are then worked out only once.
        selling = self.selling(solar) if solar else None
        year = EquippedYear(
            situation.year,
            home,
            selling.prices(situation.months) if selling else (ZERO,) * 12,
            self._battery(equipment),
            tuple(_blocks(equipment, home)),
            self.book.markets.get(situation.area),
            (*_notes(equipment, home), *(selling.notes if selling else ())),
        )
        shown = {NIGHT_STORAGE: equipment.ecocute, ELECTRIC_VEHICLE: equipment.ev}
        options = {option for option, given in shown.items() if given}.union(situation.options)
        return replace(situation, year=year, options=frozenset(options))

    def _panels(self, solar: Solar) -> Panels:
        if not solar.owned:
            _check_is_new(solar)
            return Panels(solar.kw, solar.facing)
        sold = sold_in(self.home.metered) if self.home.metered else ()
        if solar.sold_kwh is not None:
            bills = (solar.sold_month - 1,) if solar.sold_month else tuple(range(12))
            sold = (Known(bills, solar.sold_kwh),)
        if not (sold or solar.kw):
            raise InputError("solar.sold_kwh", Text("Enter the kWh that you sold, or the kW."))
        bought = () if solar.use_is == "used" else self.from_bills
        return Panels(solar.kw, solar.facing, bought, sold)

    def _battery(self, equipment: Equipment) -> Battery | None:
        battery, contract = equipment.battery, self.situation.contract
        if not (battery and battery.kwh):
            return None
        contract_kw = contract.load_kw if contract else Decimal(SMALL_LOAD_KVA)
        return Battery(battery.kwh, battery.kw, battery.loss_percent, contract_kw)


def _check_is_new(solar: Solar) -> None:
    if solar.kw is None:
        raise InputError("solar.kw", Text("This field is needed."))
    for name in ("use_is", "sold_kwh", "sold_month", "certified", "selling_since"):
        if getattr(solar, name) is not None:
            raise InputError(f"solar.{name}", Text("This is only for solar that is already owned."))


def _blocks(equipment: Equipment, home: Home) -> Iterator[Block]:
    if heater := equipment.ecocute:
        yield WaterHeater(home.climate, heater.people, heater.on_solar, heater.owned)
    if car := equipment.ev:
        commutes = home.life in _COMMUTERS and not car.on_solar
        yield Car(car.km_a_year / car.km_a_kwh, car.on_solar, commutes)


def _notes(equipment: Equipment, home: Home) -> Iterator[Text]:
    if not (home.is_measured or home.own_days):
        yield Text(
            "The shape of your day is a model's: %(life)s. It is finer than the one used without "
            "equipment, which alone moves a time-of-day plan's total a little.",
            life=LIFE_NAMES[home.life],
        )
    if panels := home.panels:
        yield from _notes_on_panels(panels, is_owned=equipment.owns_solar)
    if battery := equipment.battery:
        yield Text(
            "The battery works at up to %(kw)s kW, loses %(loss)s%% and never sells. Where a plan "
            "makes it pay, it also charges in cheap hours, as if it knew the day's weather.",
            kw=battery.kw,
            loss=battery.loss_percent,
        )
    if equipment.owns_ecocute:
        yield Text("Your EcoCute's share is taken out of your use at night, and timed anew.")
    elif equipment.ecocute:
        yield Text("The EcoCute is added on top of your use. The gas that it saves is not counted.")
    for car in _blocks(equipment, home):
        if isinstance(car, Car):
            yield Text(
                "The EV adds %(kwh)s kWh a year, charged at 3 kW. The fuel that it saves is not "
                "counted.",
                kwh=round_half_up(car.kwh_a_year),
            )
            if car.commutes:
                yield Text("On weekdays, the car is away from 08:00 to 18:00.")


def _notes_on_panels(panels: Panels, *, is_owned: bool) -> Iterator[Text]:
    if panels.bought:
        yield Text("Your figures are taken as what you bought, not as all that you used.")
    elif is_owned:
        yield Text("Your figures are taken as all that you use, your own solar power included.")
    if panels.sold:
        yield Text("Where your figures stop, a usual year's sunshine is scaled to what you sold.")
    else:
        yield Text(
            "Solar power is a usual year's for your area, on a roof at 30° with no shade. "
            "Ageing and curtailment are left out."
        )
