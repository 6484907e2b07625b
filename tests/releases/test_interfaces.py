"""A program written against a release keeps working.

Each line of a release's names.txt is one of its modules, followed by that module's public names.
"""

import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.lines import per_kwh
from billing.engine.periods import Month
from billing.engine.proration import ORDINARY, parts_of
from billing.engine.rates import Overrides
from billing.engine.rounding import ZERO
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from simulator.comparison.ranking import Situation, price_year
from simulator.usage.shapes import Profile
from simulator.usage.year import ShapedYear
from tests.support.messages import ROOT


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("*/names.txt")), ids=lambda path: path.parent.name
)
def test_every_released_name_imports(path):
    def from_its_package(module):
        package, _, name = module.rpartition(".")
        return getattr(__import__(package, fromlist=[name]), name) if package else __import__(name)

    lines = [line.split() for line in path.read_text().splitlines()]
    gone = [
        f"{module}:{name}"
        for module, *names in lines
        for name in ["__name__", *names]
        for load in (from_its_package, import_module)
        if not hasattr(load(module), name)
    ]
    assert gone == []


def test_an_old_path_gives_the_very_same_object():
    from billing import typed
    from billing.engine.proration import Change, MidPeriodChange
    from billing.parsing import typed as moved

    assert (Change, typed.read_month) == (MidPeriodChange, moved.read_month)


@pytest.mark.parametrize("program", ["import simulator.year", "from billing.typed import *; KWH"])
def test_an_old_path_works_as_a_programs_first_import(program):
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


@pytest.mark.parametrize("name", ["billing.tables.nothing", "simulator.tools.nothing"])
def test_a_module_that_never_was_is_still_an_error(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(name)


def test_the_apis_schemas_keep_their_released_names(client):
    schemas = client.get("/api/v1/openapi.json").json()["components"]["schemas"]
    assert {name for name in schemas if "__" in name} == {
        "simulator__bill_request__Days",
        "billing__engine__bands__Days",
    }


def test_renamed_arguments_answer_to_their_released_names(book):
    from simulator.compare import price_year
    from simulator.estimate.bills import Climate, year_of_one_bill

    year = year_of_one_bill(300, 8, climate=Climate(Area.TOKYO, Profile.LIGHTING))
    situation = Situation(Area.TOKYO, Contract.of(Unit.AMPERES, 30), year, Month(2026, 8))
    free = price_year(
        book, book.plan("tepco-juryo-b"), situation, scenario=lambda month: Overrides(levy=ZERO)
    )
    assert (free.bills[0].kwh, free.bills[0].levy) == (300, 0)


def test_a_programs_own_charges_and_year_are_still_billed(book):
    class Basic:
        daily = False

        def price(self, contract):
            return Decimal(500)

    class Energy:
        def lines(self, usage, period, ratio, block_kwh):
            return [per_kwh("energy", Text("Energy"), Text("Rule"), usage.kwh, Decimal(10))]

    class Year(ShapedYear):
        def usage(self, tariff, month):
            return Usage(100)

    plan = book.plan("tepco-juryo-b")
    version = replace(plan.versions[0], tariff=Tariff(Energy(), Basic()))
    situation = Situation(
        Area.TOKYO, Contract.of(Unit.AMPERES, 30), Year((ZERO,) * 12), Month(2026, 8)
    )
    nothing_else = Overrides(levy=ZERO, unit=ZERO)
    year = price_year(book, replace(plan, versions=(version,)), situation, lambda _: nothing_else)
    assert year.total == 12 * (500 + 100 * 10)


def test_the_wrappers_price_a_part_as_the_bill_does(book):
    from billing.engine.charges import charges_for, whole_month_fixed

    month, plan = Month(2026, 8), book.plan("tepco-juryo-b")
    tariff = plan.version_for(month).tariff
    parts = parts_of(month, Contract.of(Unit.AMPERES, 40), Usage(374), ORDINARY)

    # These are the charges of the published bill of ¥12,093, before rounding and the levy.
    charges = charges_for(tariff, book.rates(plan, month), parts, False, set(), False)
    assert charges.total == Decimal("10530.28")
    assert whole_month_fixed(tariff, parts[0], unused=True) == Decimal("623.50")
