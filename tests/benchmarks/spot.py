"""A year of half hours on a `spot` plan, beside Utilityrate5 with the same price for each."""

import random
from array import array
from dataclasses import replace
from decimal import Decimal

from billing.engine.areas import Area
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.charges.market_linked import Spot
from billing.engine.market import UNITS_A_YEN, Market, MarketMonth
from billing.engine.periods import SLOTS_A_DAY, Month
from billing.engine.plans import Grade, Version
from billing.engine.tariff import Tariff
from simulator.comparison.ranking import Situation, price_year
from simulator.usage.meter.year import MeteredYear
from simulator.usage.meter_files import read_meter_file
from tests.benchmarks.harness import Result, medians, report, seconds, set_up_django
from tests.benchmarks.meter_files import YEAR, bare_loop, meter_file, pysam_model

AREA = Area.KANSAI
FIRST_BILL = Month(YEAR, 2)  # of January's use
CHARGE = Spot(name="電源料金", loss=Decimal("0.078"))


def made_up_market():
    """Every half hour has a price of its own, from 0.01 to 30 yen."""
    draw, months = random.Random(2), {}
    for month in (Month(YEAR, number) for number in range(1, 13)):
        sen = (draw.randint(1, 3000) for _ in range(month.days * SLOTS_A_DAY))
        months[month] = MarketMonth(month, array("i", (each * UNITS_A_YEN // 100 for each in sen)))
    return Market(months)


def rival(kwh, market):
    """It is handed the customer's units, so it has no loss, tax or rounding to work out."""
    prices = (price for month in market.months.values() for price in month.prices)
    units = [float(CHARGE.unit_at(Decimal(price) / UNITS_A_YEN)) for price in prices]
    schedule = [[1] * 24] * 12
    return pysam_model(
        kwh,
        ur_metering_option=2,  # net billing, since net metering takes no series of prices
        ur_en_ts_buy_rate=1,
        ur_ts_buy_rate=units,
        ur_ec_sched_weekday=schedule,
        ur_ec_sched_weekend=schedule,
        ur_ec_tou_mat=[[1, 1, 1e38, 0, 0, 0]],
    )


def check(model, year, market, bills):
    """Equal before rounding, and each bill's line is that amount cut to the sen."""
    model.execute()
    theirs = model.Outputs.year1_monthly_ec_charge_without_system
    for bill, yen in zip(bills, theirs, strict=True):
        exact = CHARGE.cost_of(year.load(bill.month).in_half_hours(), market, bill.period)
        assert abs(float(exact) - yen) < 1e-6, (bill.month, exact, yen)
        (billed,) = (line.amount for line in bill.lines if line.code == CHARGE.code)
        assert 0 <= exact - billed < Decimal("0.01")


def pricing():
    from billing.catalogue import assembly, files  # needs Django to be set up

    data, market = meter_file(1), made_up_market()
    book = assembly.assemble(files.read(), {AREA: market})
    tariff = Tariff(Tiered((Tier(None, Decimal("14.15")),)), further_charges=(CHARGE,))
    version = Version(FIRST_BILL, tariff, Grade.OFFICIAL, formulas=())
    plan = replace(book.standard_plan(AREA), slug="rival", versions=(version,))
    readings = read_meter_file(data)
    model = rival([kwh for _stamp, kwh in bare_loop(data)], market)

    def ours():
        """From the readings each time, to twelve itemised bills."""
        situation = Situation(AREA, None, MeteredYear(readings, AREA), FIRST_BILL)
        return price_year(book, plan, situation).bills

    first = seconds(ours)  # This works out the plan's 17,520 units, which are then kept.
    check(model, MeteredYear(readings, AREA), market, ours())
    own, other = medians(ours, model.execute, rounds=21, in_a_row=10)
    # Call by call, each finds the processor's caches emptied, which costs a short call more.
    cold_own, cold_other = medians(ours, model.execute, rounds=21)
    detail = (
        f"{own * 1000:.2f} ms against {other * 1000:.2f} ms; "
        f"{cold_other / cold_own:.1f} times with cold caches; "
        f"{first * 1000:.0f} ms for the first year after prices change"
    )
    yield Result("A spot year, times faster than PySAM", other / own, 2, detail, at_least=True)


if __name__ == "__main__":
    set_up_django()
    report(pricing())
