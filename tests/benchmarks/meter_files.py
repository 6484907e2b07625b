"""Reading meter files, and pricing their half hours beside NREL-PySAM's Utilityrate5."""

import csv
import io
import random
import tracemalloc
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial

from PySAM import Utilityrate5

from billing.engine.areas import Area
from billing.engine.charges.bands import Band, Banded
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.periods import Month
from billing.engine.plans import Grade, Version
from billing.engine.rates import NO_OVERRIDES
from billing.engine.tariff import Tariff
from simulator.comparison.ranking import Situation, price_year
from simulator.usage.meter.readings import to_kwh
from simulator.usage.meter.year import MeteredYear
from simulator.usage.meter_files import read_meter_file
from tests.benchmarks.harness import Result, medians, report, set_up_django

YEAR = 2025  # not a leap year, which PySAM cannot have
FIRST_BILL = Month(2027, 2)  # of January's use


def meter_file(years):
    """A logger's file, to the watt hour, that ends with YEAR."""
    start = datetime.combine(date(YEAR + 1 - years, 1, 1), time.min)
    count = (date(YEAR + 1, 1, 1) - start.date()).days * 48
    use = random.Random(1)
    lines = (
        f"{start + timedelta(minutes=30 * each):%Y-%m-%d %H:%M},{use.randint(50, 900) / 1000}\n"
        for each in range(count)
    )
    return ("timestamp,kwh\n" + "".join(lines)).encode()


def bare_loop(data):
    rows = csv.reader(io.StringIO(data.decode()))
    next(rows)
    return [(datetime.fromisoformat(stamp), float(kwh)) for stamp, kwh in rows]


def pysam_model(kwh, **rates):
    """One year of this use, with no generation, ready to run."""
    model = Utilityrate5.new()
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": [0] * len(kwh), "degradation": [0]})
    model.Load.load = [each * 2 for each in kwh]  # kW
    model.ElectricityRates.assign(rates)
    return model


class Rival:
    """One time-of-day tariff, both as a plan and as a PySAM model that is ready to run.

    Bands are the same every day, because PySAM knows neither holidays nor the year's weekdays.
    """

    def __init__(self, number, template, kwh):
        day = range(6 + number % 4, 21 + number % 3)
        prices = {"day": Decimal("35.76") + number, "night": Decimal("27.86") - number}
        hours = {"day": f"{day.start}-{day.stop}", "night": f"{day.stop}-{day.start}"}
        bands = (Band(name, Tiered((Tier(None, prices[name]),)), (hours[name],)) for name in prices)
        self.prices, self.bands = prices, Banded(tuple(bands))
        version = Version(Month(2026, 1), Tariff(self.bands), Grade.OFFICIAL)
        self.plan = replace(template, slug=f"rival-{number}", versions=(version,))

        schedule = [[1 if hour in day else 2 for hour in range(24)]] * 12
        self.model = pysam_model(
            kwh,
            ur_metering_option=0,  # its default, and the quickest of its ways to bill
            ur_ec_sched_weekday=schedule,
            ur_ec_sched_weekend=schedule,
            ur_ec_tou_mat=[
                [period, 1, 1e38, 0, float(price), 0]
                for period, price in enumerate(prices.values(), 1)
            ],
        )

    def check(self, year, bills):
        """Equal before adjustments and rounding, and our bills are within their rounding of it."""
        self.model.execute()
        theirs = self.model.Outputs.year1_monthly_ec_charge_without_system
        for bill, yen in zip(bills, theirs, strict=True):
            units = year.units_by_band(self.bands)[bill.month.number - 1]
            exact = sum(to_kwh(units[name]) * price for name, price in self.prices.items())
            assert abs(float(exact) - yen) < 1e-6, (bill.month, exact, yen)
            billed = sum(line.amount for line in bill.lines if line.code == "energy")
            assert abs(billed - exact) <= sum(self.prices.values()) / 2


def pricing(data):
    from billing.catalogue import assembly, files  # needs Django to be set up

    book = assembly.assemble(files.read())
    readings = read_meter_file(data)
    kwh = [each for _stamp, each in bare_loop(data)]
    assert len(kwh) == 17_520
    template = book.standard_plan(Area.KANSAI)
    rivals = [Rival(number, template, kwh) for number in range(10)]

    def ranked(rivals):
        """From the readings each time, to each plan's twelve totals, as a comparison does it."""
        situation = Situation(Area.KANSAI, None, MeteredYear(readings, Area.KANSAI), FIRST_BILL)
        return [price_year(book, rival.plan, situation) for rival in rivals]

    def itemised(rivals):
        situation = Situation(Area.KANSAI, None, MeteredYear(readings, Area.KANSAI), FIRST_BILL)
        months = [(m, NO_OVERRIDES, situation.year.circumstances(m)) for m in situation.months]
        return [book.bills(rival.plan, months, None, situation.loads) for rival in rivals]

    def theirs(rivals):
        for rival in rivals:
            rival.model.execute()

    for rival, year in zip(rivals, ranked(rivals), strict=True):
        rival.check(MeteredYear(readings, Area.KANSAI), year.bills)
    for name, ours, some, limit in (
        ("A time-of-day year", ranked, rivals[:1], 3),
        ("Ten plans", ranked, rivals, 20),
        ("Ten plans with every bill's lines", itemised, rivals, 10),
    ):
        works = partial(ours, some), partial(theirs, some)
        own, other = medians(*works, rounds=21, in_a_row=10)
        # Call by call, each finds the processor's caches emptied, which costs a short call more.
        cold_own, cold_other = medians(*works, rounds=21)
        detail = (
            f"{own * 1000:.2f} ms against {other * 1000:.2f} ms; "
            f"{cold_other / cold_own:.1f} times with cold caches"
        )
        yield Result(f"{name}, times faster than PySAM", other / own, limit, detail, at_least=True)


def reading(data):
    own, bare = medians(partial(read_meter_file, data), partial(bare_loop, data), rounds=21)
    detail = f"{own * 1000:.1f} ms against {bare * 1000:.1f} ms"
    yield Result("Reading a year's file, times a bare loop", own / bare, 5, detail)


def upload(data):
    """All that is done once with a file."""
    readings = read_meter_file(data)
    year = MeteredYear(readings, Area.KANSAI)
    return readings.to_bytes(), readings.months, readings.gaps, year.monthly_kwh


def peak_bytes(work):
    tracemalloc.start()
    work()
    _now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def growth(one_year):
    """Ten times is linear. The rest of the limit allows for caches that a year fits in."""
    works = partial(upload, one_year), partial(upload, meter_file(10))
    one, ten = medians(*works, rounds=5)
    yield Result("Ten years, times one year's time", ten / one, 15, f"{ten * 1000:.0f} ms")
    one, ten = map(peak_bytes, works)
    yield Result("Ten years, times one year's memory", ten / one, 12, f"{ten / 2**20:.0f} MB")


if __name__ == "__main__":
    set_up_django()
    data = meter_file(1)
    report(result for each in (pricing, reading, growth) for result in each(data))
