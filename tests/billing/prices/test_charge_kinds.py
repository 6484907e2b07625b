"""Every kind of charge, including any that is added later, survives each place that it is kept."""

import shutil
from dataclasses import dataclass
from decimal import Decimal

import pytest
import tomli_w
from django.core.management import call_command

from billing.catalogue import files, price_book
from billing.catalogue.assembly import assemble
from billing.engine.charges.base import FurtherCharge, Hours, Words
from billing.engine.charges.basic import BasicCharge
from billing.engine.charges.discounts import Discount
from billing.engine.charges.energy import EnergyCharge
from billing.engine.charges.minimums import FlatBlock, MinimumBlock, MinimumMonthly
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.parsing.schema import validated
from billing.prices import price_list
from billing.prices.charge_kinds import CHARGE_KINDS, fields_of
from billing.prices.sheets import Prices
from simulator.desk.quoted_prices import version_json

TIERS = {"tiers": [{"up_to": 120, "price": "20.00"}, {"price": "25.00"}]}
BANDS = [
    {"name": "day", "tiers": TIERS["tiers"], "hours": ["07-23"], "days": "weekday"},
    {"name": "night", "price": "15.00", "hours": ["07-23"], "days": "holiday"},
    {"name": "night", "price": "15.00", "hours": ["23-07"]},
]
DISCOUNTS = [{"option": "gas-bundle", kind: "2.00"} for kind in ("yen", "yen_per_kwh", "percent")]
DISCOUNTS[-1]["at_most"] = "3300.00"


def example_of(kind):
    """Each figure is a seventh of the way up its range, so that no limit is above another."""
    values = {"kind": kind.kind}
    for name, field, _required in fields_of(kind):
        if isinstance(field, Words):
            values[name] = f"試験 {name}"
        elif isinstance(field, Hours):
            values[name] = ["08-22"]
        else:
            figure = round(field.low + Decimal(field.high - field.low) / 7, field.places)
            values[name] = str(figure) if field.places else int(figure)
    return values


# Each is a kind of contract, and a version's prices as a file has them.
VERSIONS = [
    ("amperes", {"basic_by_amperes": {"30": "900.00"}, "half_basic_when_unused": True, **TIERS}),
    ("amperes", {"daily_basic_by_amperes": {"30": "29.10"}, "discounts": DISCOUNTS, **TIERS}),
    ("none", {"minimum_block": {"kwh": 15, "yen": "500.00"}, **TIERS}),
    ("amperes", {"basic": "900.00", "flat_block": {"kwh": 100, "yen": "2000.00"}, **TIERS}),
    ("kw", {"basic": "700.00", "seasons": {"summer": "27.00", "other": "25.00"}}),
    (
        "kva",
        {
            "basic_steps": [{"up_to": 6, "yen": "1200.00"}, {"per_unit": "300.00"}],
            "bands": BANDS,
            "extra_holidays": ["01-02"],
            "saturday_is_weekday": True,
            "minimum_monthly": "330.00",
        },
    ),
    *(
        ("none", {"basic": "0", **TIERS, "charges": [example_of(kind)]})
        for kind in CHARGE_KINDS.values()
    ),
]


def tariffs():
    return [validated(Prices, prices).tariff() for _contract, prices in VERSIONS]


def test_the_examples_have_every_field_and_every_kind():
    fields = {"charges"}.union(*(prices for _contract, prices in VERSIONS))
    kinds = {*BasicCharge.__subclasses__(), *EnergyCharge.__subclasses__(), *CHARGE_KINDS.values()}
    ours = {kind.__name__ for kind in kinds if kind.__module__.startswith("billing.engine.charges")}
    used = {type(charge).__name__ for tariff in tariffs() for charge in tariff.charges}

    assert fields == Prices.model_fields.keys()
    assert used == ours | {
        kind.__name__ for kind in (FlatBlock, MinimumBlock, MinimumMonthly, Discount)
    }


def test_every_kind_goes_from_files_to_the_database_and_back(db, tmp_path):
    source, exported = shutil.copytree(files.SHIPPED, tmp_path / "in"), tmp_path / "out"
    usual = {"retailer": files.read().retailers[0].name, "area": "tokyo", "use": "lighting"}
    plans = [
        usual
        | {"slug": f"kind-{number}", "name": "試験", "contract": contract}
        | {"adjustments": ["tokyo"], "capped": False}
        | {"version": [{"first_month": "2026-01", "grade": "inferred", **prices}]}
        for number, (contract, prices) in enumerate(VERSIONS)
    ]
    (source / "plans.toml").write_text(tomli_w.dumps({"plan": plans}), encoding="utf-8")
    (source / "published_units.csv").write_text(
        "bill_month,plan,unit,includes_subsidy,block_yen,source\n"
    )

    call_command("import_catalogue", str(source))
    call_command("export_catalogue", str(exported))

    written = {each.plan: each.as_data() for each in files.read(exported).versions}
    for plan in plans:
        slug = plan["slug"]
        assert written[slug] == {"plan": slug, **plan["version"][0]}
    from_files = assemble(files.read(source))
    for slug, plan in from_files.plans.items():
        stored = price_book().plan(slug).versions[0]
        assert version_json(stored) | {"id": None} == version_json(plan.versions[0])


def test_every_charge_is_in_the_price_list():
    for tariff in tariffs():
        listed = price_list.price_rows(tariff, None)
        for charge in tariff.charges:
            rows = charge.price_rows(tariff, Unit.KVA)
            assert rows
            assert [row for row in rows if row not in listed] == []


@pytest.mark.parametrize(
    "charge", [{"kind": "per_moon", "name": "x"}, {"name": "x"}, 3, {"kind": []}]
)
def test_a_kind_that_is_not_known_is_refused(charge):
    with pytest.raises(InputError, match=r"charges\.0\.kind: Choose from"):
        validated(Prices, {"basic": 0, **TIERS, "charges": [charge]})


def test_a_field_that_no_form_could_show_is_an_error():
    @dataclass(frozen=True, kw_only=True)
    class Odd(FurtherCharge):
        price: float

    with pytest.raises(TypeError, match=r"Odd\.price"):
        list(fields_of(Odd))
