"""What a kWh of surplus sells for, month by month, through FIT's steps and after them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.equipment.stated import Solar
from simulator.comparison.equipment_prices import EquipmentPrices, equipment_prices

_HOME_FIT_YEARS, _LARGE_FIT_YEARS = 10, 20
HOME_FIT_LIMIT_KW = 10  # The stored FIT prices are for systems under this size.


class Step(NamedTuple):
    until: Month  # This is the first month of use that no longer has the price.
    yen: Decimal


@dataclass(frozen=True)
class Selling:
    steps: tuple[Step, ...]  # These are FIT's steps that are still to come, or running.
    later: Decimal | None  # It is None if nobody knows the price after FIT.
    notes: tuple[Text, ...]
    is_year_known: bool = True  # It is not if an owner has left out when FIT began.

    def prices(self, bills: Sequence[Month], years_on: int = 0) -> tuple[Decimal, ...]:
        """Return the price on each of these bills so many years later, January's bill first."""
        by_number = sorted(bills, key=lambda bill: bill.number)
        return tuple(self.price_in(bill.plus(12 * years_on - 1)) for bill in by_number)

    def price_in(self, used_in: Month) -> Decimal:
        price = next((step.yen for step in self.steps if used_in < step.until), self.later)
        if price is None:
            problem = Text("We have no price for selling after FIT in this area. Enter one.")
            raise InputError("solar.price_after_fit", problem)
        return price


def selling_of(book: PriceBook, area: Area, solar: Solar, first_bill: Month) -> Selling:
    stored, now = equipment_prices(book), first_bill.plus(-1)
    since = _selling_since(stored, area, solar, now)
    notes: list[Text] = []
    steps = _fit_steps(stored, area, solar, since, now, notes) if since else ()
    if steps and solar.owned and not solar.selling_since:
        notes.append(Text("We take it that you began selling in %(month)s.", month=since))

    later = None if steps else solar.export_price
    later = solar.price_after_fit if later is None else later
    if later is None and (buyer := stored.after_fit(area)):
        later = buyer.price.yen
        # A retailer's own site does not put another company forward.
        who = Text("the area's main buyer") if book.own_only else buyer.name
        note = Text(
            "After FIT, we assume %(price)s a kWh, as %(buyer)s pays (%(basis)s).",
            price=Yen(later),
            buyer=who,
            basis=buyer.price.basis,
        )
        notes.append(note)
    return Selling(steps, later, tuple(notes), since is not None)


def _selling_since(stored: EquipmentPrices, area: Area, solar: Solar, now: Month) -> Month | None:
    """With only the certification to go by, take the middle of its period."""
    if not solar.owned:
        return now
    if solar.selling_since or not solar.certified:
        return solar.selling_since
    for first, last in stored.fit_periods(area):
        if first <= solar.certified.first_day <= last:
            start = Month.of(first)
            return min(start.plus((Month.of(last).since(start) + 1) // 2), now)
    return solar.certified


def _fit_steps(
    stored: EquipmentPrices, area: Area, solar: Solar, since: Month, now: Month, notes: list[Text]
) -> tuple[Step, ...]:
    """Return the steps that have not yet ended."""
    certified = ((solar.owned and solar.certified) or since).first_day
    latest = max((last for _first, last in stored.fit_periods(area)), default=date.max)
    is_large = (solar.kw or 0) >= HOME_FIT_LIMIT_KW
    steps = () if is_large else stored.fit_steps(area, min(certified, latest))
    term = _LARGE_FIT_YEARS if is_large else _HOME_FIT_YEARS
    if (ends := since.plus(12 * (steps[-1].last_year if steps else term))) <= now:
        return ()
    steps = tuple(step for step in steps if now < since.plus(12 * step.last_year))
    dated = [Step(since.plus(12 * step.last_year), step.price.yen) for step in steps]
    if solar.export_price is not None:  # It is today's price, so any later step still follows.
        steps, dated[:1] = steps[1:], [Step(dated[0].until if dated else ends, solar.export_price)]
        until = dated[0].until
        notes.append(Text("Your selling price is taken to hold until %(month)s.", month=until))
    elif is_large:
        problem = Text("Our FIT prices are for systems under 10 kW. Enter your own price.")
        raise InputError("solar.export_price", problem)
    elif not steps:
        problem = Text("We have no FIT price for that year. Enter your own price.")
        raise InputError("solar.export_price", problem)
    if steps and certified > latest:
        notes.append(Text("FIT's prices after %(day)s are not known. We keep them.", day=latest))
    notes += [
        Text(
            "FIT pays %(price)s a kWh in years %(first)s to %(last)s (%(basis)s).",
            price=Yen(step.price.yen),
            first=step.first_year,
            last=step.last_year,
            basis=step.price.basis,
        )
        for step in steps
    ]
    return tuple(dated)
