"""Sentences on whether a purchase pays."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.equipment.appraisal import BATTERY_YEARS, Appraisal, Investment, Size
from simulator.comparison.key_points import about


def _name_of(kw: Decimal | None, kwh: Decimal | None) -> Text:
    if kw and kwh:
        return Text("%(kw)s kW of solar and %(kwh)s kWh of battery", kw=kw, kwh=kwh)
    if kwh:
        return Text("%(kwh)s kWh of battery", kwh=kwh)
    return Text("%(kw)s kW of solar", kw=kw)


def bought_in(investment: Investment) -> Text:
    solar, battery = investment.after.equipment.new_solar, investment.after.equipment.battery
    return _name_of(solar.kw if solar else None, battery.kwh if battery else None)


def payback(investment: Investment) -> Text:
    what = bought_in(investment)
    if years := investment.payback_years:
        return Text("%(what)s would pay back in year %(years)s.", what=what, years=years)
    return Text(
        "%(what)s would not pay back in %(years)s years.", what=what, years=investment.years
    )


def balance(investment: Investment) -> Text:
    price, profit, years = Yen(investment.price), investment.profit, investment.years
    if profit >= 0:
        return Text(
            "At a price of %(price)s, you would be %(profit)s ahead after %(years)s years.",
            price=price,
            profit=_roughly(profit),
            years=years,
        )
    if (worth := investment.price + profit) < 1000:
        return Text("It would not pay even if it were free.")
    return Text(
        "At a price of %(price)s, you would still be %(loss)s short. It pays only at a price "
        "under %(worth)s.",
        price=price,
        loss=_roughly(-profit),
        worth=Yen(worth // 1000 * 1000),
    )


def _roughly(yen: int) -> Text:
    """Many years are not known to the hundred yen."""
    return about(round(yen, -3) if yen >= 10_000 else yen)


def in_detail(investment: Investment) -> Iterator[Text]:
    yield _yearly_gain(investment)
    energy, is_owned = investment.after.operation.energy, investment.before.selling is not None
    percent = energy.self_consumption_percent
    if not is_owned:
        if energy.generated:
            yield Text("You would use %(percent)s%% of your solar power yourself.", percent=percent)
    elif (now := investment.before.operation.energy.self_consumption_percent) != percent:
        yield Text(
            "You would use %(then)s%% of your solar power yourself, up from %(now)s%%.",
            now=now,
            then=percent,
        )


def ranges(appraisal: Appraisal) -> Text | None:
    """Say how far the figures move with the shape of the day, unless that was measured."""
    investment = appraisal.best_timed
    if not (investment and (others := appraisal.if_the_day_differs(investment))):
        return None
    guesses = worst, *_between, best = sorted([investment, *others], key=lambda each: each.profit)
    low, high = _ends(each.gain_in(0) for each in guesses)
    if low == high == 0:
        return Text("That holds whatever the shape of your day.")
    gain = Text(
        "The shape of your day is a guess, so the first year's gain may be from %(low)s to "
        "%(high)s. %(payback)s",
        low=Yen(low // 100 * 100),
        high=Yen(-(-high // 100) * 100),
        payback=_payback_range(best.payback_years, worst.payback_years),
    )
    low, high = _ends(each.after.operation.energy.self_consumption_percent for each in guesses)
    if low == high:
        return gain
    return Text(
        "%(gain)s You may use from %(low)s%% to %(high)s%% of your solar power.",
        gain=gain,
        low=low,
        high=high,
    )


def _yearly_gain(investment: Investment) -> Text:
    """FIT's first price flatters the first year, so the year after its first step is given too."""
    gains = list(map(investment.gain_in, range(BATTERY_YEARS)))
    if not any(gains):
        return Text("Your bills would stay the same.")
    if investment.before.selling:  # An owner has been told when the price changes.
        return Text(
            "In its first year, from %(month)s, the battery would leave you %(gain)s.",
            month=investment.after.year.months[0].plus(12 * investment.wait),
            gain=_better_off(gains[0]),
        )
    first = Text("In the first year you would be %(gain)s.", gain=_better_off(gains[0]))
    if investment.upkeep:
        first = Text(
            "In the first year you would be %(gain)s, before %(upkeep)s of upkeep.",
            gain=_better_off(gains[0]),
            upkeep=Yen(investment.upkeep),
        )
    changed = [year for year, gain in enumerate(gains) if gain != gains[0]]
    if not changed:
        return first
    return Text(
        "%(first)s In year %(year)s the selling price changes, and you would be %(gain)s.",
        first=first,
        year=changed[0] + 1,
        gain=_better_off(gains[changed[0]]),
    )


def _better_off(yen: int) -> Text:
    if yen < 0:
        return Text("%(yen)s worse off", yen=about(-yen))
    return Text("%(yen)s better off", yen=about(yen))


def _ends(figures: Iterable[int]) -> tuple[int, int]:
    ordered = sorted(figures)
    return ordered[0], ordered[-1]


def _payback_range(soonest: int | None, latest: int | None) -> Text:
    if soonest is None:
        return Text("It does not pay back either way.")
    if latest is None:
        return Text("At best it pays back in year %(years)s, and at worst never.", years=soonest)
    if soonest == latest:
        return Text("It pays back in the same year either way.")
    low, high = _ends((soonest, latest))
    return Text("It pays back between year %(low)s and year %(high)s.", low=low, high=high)


def battery_apart(appraisal: Appraisal, both: Investment) -> Iterator[Text]:
    if (alone := appraisal.investment(appraisal.equipment.but(battery=None))) is None:
        return
    if (gain := both.profit - alone.profit) >= 0:
        yield Text("The battery pays for itself, with %(yen)s to spare.", yen=_roughly(gain))
    else:
        yield Text(
            "The battery does not pay: you would be %(yen)s better off without it. %(alone)s",
            yen=_roughly(-gain),
            alone=payback(alone),
        )


def best_size(sizes: Iterable[Size]) -> tuple[Size | None, Text]:
    """Return the size that leaves the most, unless none pays."""
    best = max(sizes, key=lambda size: size.investment.profit, default=None)
    if best is None or best.investment.profit < 0:
        return None, Text("None of these sizes pays back.")
    return best, Text(
        "%(what)s leaves you the most: %(profit)s after %(years)s years.",
        what=_name_of(best.kw, best.kwh),
        profit=_roughly(best.investment.profit),
        years=best.investment.years,
    )
