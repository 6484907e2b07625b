"""A year with solar and a battery beside NREL-PySAM, and the live comparison with both."""

import random
import statistics
import tempfile
from decimal import Decimal
from functools import partial
from urllib.parse import parse_qs, urlsplit

import requests
from PySAM import Battery as SamBattery
from PySAM import BatteryTools

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import Month
from simulator.comparison.ranking import Situation, price_year
from simulator.usage.equipment.battery import Battery
from simulator.usage.equipment.home import Home, Panels
from simulator.usage.equipment.profiles import Facing, WayOfLife
from simulator.usage.equipment.year import EquippedYear
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.year import MeteredYear
from tests.benchmarks.comparison import FOLD_CLOSED, changes
from tests.benchmarks.harness import Result, get, medians, report, seconds, set_up_django
from tests.support.server import Server

MONTHS = tuple(Month(2027, 2).plus(number) for number in range(12))  # of January's use, and on
PANELS = Panels(Decimal("4.7"), Facing.SOUTH)
SELF_CONSUMPTION = 5


def in_order(home):
    return [day for month in MONTHS for day in home.days[month.number - 1]]


def readings():
    """A usual Tokyo home with noise on every half hour, so that no two days share their work."""
    model = Home(Area.TOKYO, "main", MONTHS, (Decimal(331),) * 12, WayOfLife.USUAL)
    chance = random.Random(1)
    units = [int(each * chance.uniform(0.4, 1.6)) for day in in_order(model) for each in day.need]
    first = Month(2025, 1).first_day.toordinal() * 48
    return Readings.of(Resolution.HALF_HOUR, dict(enumerate(units, first)))


def home_of(read):
    year = MeteredYear(read, Area.TOKYO)
    return Home(Area.TOKYO, "main", MONTHS, year.monthly_kwh, WayOfLife.USUAL, PANELS, year)


def pysam_model(home):
    """One year, from empty, with no ageing by the calendar, and ready to run."""
    days = in_order(home)
    used, generated = (
        [2 * each / UNITS_A_KWH for day in days for each in getattr(day, name)]
        for name in ("used", "generated")
    )
    model = SamBattery.default("CustomGenerationBatteryResidential")
    model.Lifetime.assign({"analysis_period": 1, "system_use_lifetime_output": 0})
    model.Load.assign({"load": used, "crit_load": [0] * len(used)})
    model.SystemOutput.gen = generated
    model.GridLimits.grid_curtailment = [1e38] * len(used)
    model.BatterySystem.batt_replacement_option = 0
    limits = {"batt_initial_SOC": 10, "batt_minimum_SOC": 10, "batt_maximum_SOC": 95}
    model.BatteryCell.assign(limits | {"batt_calendar_choice": 0, "batt_minimum_modetime": 0})
    model.BatteryDispatch.batt_dispatch_choice = SELF_CONSUMPTION
    BatteryTools.battery_model_sizing(model, 3, 8.5, 50)
    return model, generated


def battery_like(model):
    """Take the usable size, the efficiency and the power from what PySAM's battery did."""
    outputs = model.Outputs
    given = sum(kw for kw in outputs.batt_power if kw > 0) / 2
    taken = -sum(kw for kw in outputs.batt_power if kw < 0) / 2
    falls = sum(max(a - b, 0) for a, b in zip(outputs.batt_SOC, outputs.batt_SOC[1:], strict=False))
    usable = given / falls * (max(outputs.batt_SOC) - min(outputs.batt_SOC))
    figures = usable, -min(outputs.batt_power), 100 * (1 - given / taken)
    return Battery(*(Decimal(f"{each:.2f}") for each in figures), contract_kw=Decimal(6))


def against_pysam():
    from billing.catalogue import assembly, files  # needs Django to be set up

    book, read = assembly.assemble(files.read()), readings()
    plan = book.standard_plan(Area.TOKYO)
    model, generated = pysam_model(home_of(read))

    def theirs():
        model.SystemOutput.gen = generated  # A run adds the battery's power to this.
        model.execute()

    theirs()
    battery = battery_like(model)

    def ours():
        """From the readings each time, to twelve bills' totals."""
        home = home_of(read)
        year = EquippedYear(home.metered, home, (Decimal(16),) * 12, battery)
        situation = Situation(Area.TOKYO, Contract(Unit.AMPERES, Decimal(40)), year, MONTHS[0])
        return price_year(book, plan, situation)

    own, other = medians(ours, theirs, rounds=9)
    detail = f"{own * 1000:.1f} ms against {other * 1000:.0f} ms"
    yield Result("A year, times faster than PySAM", other / own, 20, detail, at_least=True)

    bought, their_bought = ours().operation.energy.bought, sum(model.Outputs.grid_to_load) / 2
    detail = (
        f"{bought:.0f} kWh against {their_bought:.0f}, with {battery.kwh} kWh usable, "
        f"{battery.kw} kW and a loss of {battery.loss_percent}%"
    )
    difference = 100 * abs(float(bought) / their_bought - 1)
    yield Result("The kWh bought, percent away from PySAM's", difference, 5, detail)


def as_file(server):
    """Upload the year of readings, and return the fields that name it."""
    read = readings()
    rows = (
        f"{read.start_of(interval):%Y-%m-%d %H:%M},{units / UNITS_A_KWH:.3f}"
        for interval, units in enumerate(read.between(read.first, read.intervals.stop), read.first)
    )
    sent = {"files": ("year.csv", "\n".join(["timestamp,kwh", *rows]))}
    answer = requests.post(f"{server.url}/embed/compare/upload/", files=sent, timeout=60)
    return "mode=file&upload=" + parse_qs(urlsplit(answer.url).query)["upload"][0]


def live():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, workers=1, DENKIDAI_RATE_LIMIT="1000000") as server,
    ):
        buyer, owner = "solar=add&solar_kw={kw}", "solar=have&sold={kwh}"
        for name, use, solar in (
            ("A live comparison with both", "mode=bill", buyer),
            ("The same for a home that has solar", "mode=bill", owner),
            ("The same on a year of half-hour readings", as_file(server), buyer),
        ):
            connection, plain, equipped = server.connect(), [], []
            for number, path in enumerate(changes(250)):
                path = path.replace("mode=bill", use)
                sizes = {"kw": Decimal(300 + number) / 100, "kwh": 2500 + 10 * number}
                with_both = f"{path}&{solar.format(**sizes)}&battery_kwh=7"
                for times, each in ((plain, path), (equipped, with_both)):
                    times.append(seconds(partial(get, connection, each, FOLD_CLOSED)))
            without, both = (statistics.median(times[50:]) * 1000 for times in (plain, equipped))
            detail = f"{both:.1f} ms against {without:.1f} ms"
            yield Result(f"{name}, times one without", both / without, 6, detail)


if __name__ == "__main__":
    set_up_django()
    report(result for each in (against_pysam, live) for result in each())
