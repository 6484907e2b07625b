"""The example sheets in the August 2024 bill: 31 days of summer, a levy of 3.49, no subsidy.

The fuel prices average 76,100, which is 10,000 under the base: each unit is −10 × its base unit.
"""

from decimal import Decimal

import pytest

from billing.engine.errors import InputError
from billing.parsing.schema import validated
from billing.prices.contract_sheets import SHEET_TYPES, ContractSheet, example_sheets

FUEL = {"crude": 0, "lng": 100_000, "coal": 57_456}
HALF_PERIOD = {"period": {"start": "2024-07-10", "end": "2024-08-09"}}
SUMMER = {"start": "2024-06-20", "end": "2024-08-01"}


def sheet(kind):
    return example_sheets()[kind].as_data()


def request(kind, **more):
    return {"sheet": sheet(kind), "month": "2024-08", "indexes": FUEL} | more


def lamp(watts):
    return [{"kind": "input", "rating": watts, "lamp": True}]


def metered(kind, kwh=100, power_factor=None, **size):
    return request(kind, contract=size or None, kwh=kwh, power_factor=power_factor)


TUBES = {"kind": "fluorescent_lamp", "rating": 20, "count": 2}
SIGN = request("flat-lighting", equipment=[TUBES, *lamp(150), {"kind": "input", "rating": 60}])
STALL = request("temporary-lighting-a", equipment=lamp(250))
STREET = request("street-lighting-a", equipment=lamp(40))
FIFTEEN_DAYS = {"start": "2024-07-10", "end": "2024-07-25"}

TOTALS = {
    # 60 + 2 × 530 + 2 × 1,250 + 800 − (56.74 + 141.84 + 42.37) = 4,179.05; levy 120 + 300 + 90
    "flat lighting": (SIGN, 4689),
    # less 8% of (4,179.05 + 510) = 3,803.93; levy 510
    "flat lighting, two days out": (SIGN | {"outage_days": 2}, 4313),
    # 4% of (4,179.05 + 510) is left: 187.57
    "flat lighting, 24 days out": (SIGN | {"outage_days": 24}, 187),
    "flat lighting, 25 days out": (SIGN | {"outage_days": 25}, 0),
    # 4% of (4,179.05 + 102) is left: 171.25
    "flat lighting, out, with relief": (SIGN | {"outage_days": 24, "levy_relief_percent": 80}, 171),
    "temporary A, 25 days out": (STALL | {"outage_days": 25}, 0),
    # 60% of a whole month is more than this half month's bill.
    "flat lighting, out since moving in": (
        SIGN | HALF_PERIOD | {"supply_start": "2024-07-25", "outage_days": 15},
        0,
    ),
    # 2,210 − 120.47; levy 255
    "flat lighting, moving in": (SIGN | HALF_PERIOD | {"supply_start": "2024-07-25"}, 2344),
    "flat lighting, suspended": (SIGN | HALF_PERIOD | {"suspension": FIFTEEN_DAYS}, 2344),
    # 4,179 + 510 − 408
    "flat lighting, levy relief": (SIGN | {"levy_relief_percent": 80}, 4281),
    # 320 − 8 × 1.83; levy 8 × 3.49
    "metered A": (metered("metered-lighting-a", 5), 332),
    # 900 + 3,600 + 2,880 − 366; levy 698
    "metered B": (metered("metered-lighting-b", 200, amperes=30), 7712),
    "metered C": (metered("metered-lighting-c", 200, kva=8), 9212),  # 2,400 for the 900
    # 3 × (30 − 1.14) × 31 = 2,683.98; levy 3 × 2.40 × 31
    "temporary A": (STALL, 2906),
    # 20 to 31 July: 86.58 × 12; levy 7.20 × 12
    "temporary A, by anniversary": (STALL | {"use_period": SUMMER, "by_anniversary": True}, 1124),
    # 1,320 + 4,400 − 183; levy 349
    "temporary B": (metered("temporary-lighting-b", amperes=40), 5886),
    "temporary C": (metered("temporary-lighting-c", kva=6), 6546),  # 1,980 for the 1,320
    # 50 + 480 − 28.37; levy 60
    "street A": (STREET, 561),
    # 25 + 240 − 14.18, then 25 + 75 − 3.55; levy 30 + 7.50
    "street A, a new lamp": (
        STREET | HALF_PERIOD | {"change": {"on": "2024-07-25", "equipment": lamp(10)}},
        384,
    ),
    # 560 + 3,000 − 183; levy 349
    "street B": (metered("street-lighting-b", kva=2), 3726),
    "street B, suspended": (  # 280 for the 560
        metered("street-lighting-b", kva=2) | HALF_PERIOD | {"suspension": FIFTEEN_DAYS},
        3446,
    ),
    # 5,500 − 275 + 2,700 − 183; levy 349
    "low-voltage power": (metered("low-voltage-power", power_factor=90, kw=5), 8091),
    # 3 × (260 − 12.01) × 31; levy 3 × 26 × 31
    "temporary power, flat": (request("temporary-power", contract={"kw": 3}), 25481),
    # The halved base unit gives 6.005, so (130 − 6.01) × 31; levy 13 × 31
    "temporary power, half a kW": (request("temporary-power", contract={"kw": "0.5"}), 4246),
    # 7,920 + 3,200 − 183; levy 349
    "temporary power, metered": (metered("temporary-power", power_factor=85, kw=6), 11286),
    # 2,300 + 115 + 2,300 − 183; levy 349
    "farm A": (metered("farm-power-a", power_factor=80, kw=5), 4881),
    # 5 × (200 − 12.01) × 31 = 29,138.45; levy 5 × 26 × 31
    "farm B, flat": (request("farm-power-b", contract={"kw": 5}), 33168),
    # 9,000 + 2,600 − 183; levy 349
    "farm B, metered": (metered("farm-power-b", kw=10), 11766),
    # 180,000 − 13% + 20,000 × (21 − 1.50); levy 69,800
    "high voltage": (metered("high-voltage", 20_000, 98, kw=100), 616_400),
    "high voltage gets no low-voltage subsidy": (
        metered("high-voltage", 20_000, 98, kw=100) | {"month": "2024-09"},
        616_400,
    ),
}


@pytest.mark.parametrize(("body", "total"), TOTALS.values(), ids=TOTALS)
def test_the_bill_follows_the_clause(ask, body, total):
    bill = ask("special-bill", body)

    assert bill["total"] == total
    assert sum(Decimal(line["amount"]) for line in bill["lines"]) == total


@pytest.mark.parametrize(("days", "levy"), [(2, 510), (24, 187), (25, 0)])
def test_the_levy_is_never_more_than_what_an_outage_leaves(ask, days, levy):
    assert ask("special-bill", SIGN | {"outage_days": days})["levy"] == levy


def test_a_month_with_no_such_day_ends_an_anniversary_period_on_its_last(ask):
    use = {"start": "2025-01-31", "end": "2025-06-01"}
    body = STALL | {"month": "2025-03", "use_period": use, "by_anniversary": True}

    assert ask("special-bill", body)["period"] == {"start": "2025-02-28", "end": "2025-03-31"}


def with_sheet(body, **fields):
    return body | {"sheet": body["sheet"] | fields}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            SIGN | {"equipment": lamp(401)},
            "equipment: Only for lamps and small devices of up to 400",
        ),
        (STREET | {"equipment": lamp(1000)}, "equipment: Only for lamps"),
        (SIGN | {"equipment": None}, "equipment: List at least one"),
        (SIGN | {"kwh": 10}, "kwh: A flat-rate contract has no meter"),
        (SIGN | {"power_factor": 90}, "power_factor: This is only for metered"),
        (SIGN | {"indexes": {"unit": 1}}, "indexes: "),
        (SIGN | {"use_period": SUMMER, "by_anniversary": True}, "by_anniversary: "),
        (STALL | {"use_period": SUMMER | {"end": "2025-06-20"}}, "use_period: Only for use that"),
        (
            STALL | {"use_period": SUMMER, "month": "2024-10"},
            "use_period: The period of use has no",
        ),
        (metered("temporary-lighting-b", amperes=30), "contract: Offered only at 40, 50, 60 A"),
        (metered("metered-lighting-c", kva=5), "contract: Only for contracts of 6 kVA"),
        (metered("farm-power-b", kw=50), "contract: Only for contracts under 50 kW"),
        (metered("high-voltage", kva=100), "contract: Only for contracts in kW"),
        (request("farm-power-b", contract={"kw": 6}), "kwh: This contract is metered"),
        (with_sheet(SIGN, lamps=[{"yen": 1, "fuel_base_unit": 1}]), "sheet.lamps.0.levy: "),
        (with_sheet(SIGN, lamps=SIGN["sheet"]["lamps"][:2]), "equipment: The price sheet has no"),
    ],
)
def test_what_the_type_does_not_allow_is_refused(refusal, body, message):
    assert refusal("special-bill", body).startswith(message)


FLAT = sheet("flat-lighting")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FLAT | {"lamps": FLAT["lamps"][::-1]}, "lamps: Each step"),
        (FLAT | {"devices": None}, "devices: This field is needed"),
        (FLAT | {"adjustments": []}, "adjustments: A flat rate needs"),
        (FLAT | {"type": "metered-lighting-b"}, "customer_charge: This contract type has no"),
        (FLAT | {"type": "other"}, "type: Choose from: flat-lighting"),
        (sheet("high-voltage") | {"base_units": {}}, "base_units: High voltage has"),
    ],
)
def test_an_unsound_sheet_cannot_be_built(data, message):
    with pytest.raises(InputError, match=f"^{message}"):
        validated(ContractSheet, data)


def test_there_is_a_plainly_fictional_example_of_every_type(client):
    sheets = client.get("/api/v1/example-sheets").json()["sheets"]

    assert tuple(sheets) == SHEET_TYPES
    assert len(sheets) == 14
    for kind, data in sheets.items():
        assert "Fictional" in data["retailer"]
        assert ContractSheet.model_validate(data) == example_sheets()[kind]
