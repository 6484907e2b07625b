from decimal import Decimal

import pytest

from billing.engine.sizing.equipment import Equipment, Kind


def one(kind, rating, **more):
    return {"kind": kind, "rating": rating} | more


def inputs(*ratings):
    return [one("input", rating) for rating in ratings]


@pytest.mark.parametrize(
    ("kind", "rating", "high_va", "low_va", "watts"),
    [
        ("fluorescent_lamp", "15", 23, 30, 19),  # 22.5 and 18.75, half-up
        ("neon_lamp", "9000", 100, 220, 100),
        ("neon_lamp", "15000", 180, 350, 180),
        ("slimline_lamp", "1149", 60, 60, 60),
        ("slimline_lamp", "1150", 70, 70, 70),
        ("mercury_lamp", "125", 160, 290, 145),
        ("mercury_lamp", "701", 1200, 1750, 1005),
        ("single_phase_motor_w", "250", 600, 850, 333),  # 332.5
        ("single_phase_motor_hp", "0.5", 500, 500, 500),
        ("three_phase_motor_kw", "0.75", 938, 938, 938),  # 937.5
        ("three_phase_motor_hp", "5", 4665, 4665, 4665),
        ("xray_therapy_kva", "4.2", 4200, 4200, 4200),
        ("xray_capacitor_uf", "1.5", 2000, 2000, 2000),
        ("welder_kva", "13", 9100, 9100, 9100),
    ],
)
def test_a_nameplate_converts_by_its_table(kind, rating, high_va, low_va, watts):
    high, low = (Equipment(Kind(kind), Decimal(rating), 1, factor) for factor in (True, False))

    assert (high.input_va(), low.input_va(), low.input_watts()) == (high_va, low_va, watts)


@pytest.mark.parametrize(
    ("kvp", "ma", "va"),
    [(95, 20, 1000), (95, 21, 1500), (96, 20, 5000), (100, 500, 8000), (150, 1000, 19500)],
)
def test_an_xray_set_goes_by_voltage_and_current(kvp, ma, va):
    xray = Equipment(Kind.XRAY_DIAGNOSTIC_KVP, Decimal(kvp), milliamperes=Decimal(ma))

    assert xray.input_va() == va


KVA, KW = {"unit": "kva"}, {"unit": "kw"}
TEST_CIRCUIT = {"test_circuits": [{"amperes": 100, "supply": "1p2w-200"}]}
XRAY = one("xray_capacitor_uf", 1, doubles_as=[one("xray_therapy_kva", 6)])


@pytest.mark.parametrize(
    ("body", "unrounded", "size"),
    [
        (KVA | {"breaker": {"amperes": 75, "supply": "1p2w-100"}}, "7.5 kVA", "8"),
        (KW | {"breaker": {"amperes": 50, "supply": "3p3w"}}, "17.32 kW", "17"),
        (KVA | {"equipment": inputs(60_000)}, "46.6 kVA", "47"),  # 5.7 + 11.9 + 22.5 + 6.5
        (KVA | {"equipment": inputs(1000, 4000, 2000), "outlets": 2}, "5.7 kVA", "6"),
        (KVA | {"equipment": inputs(5000), "outlets": 11}, "5.7 kVA", "6"),  # 10 × 100 VA
        (KVA | {"equipment": [*inputs(2000), one("input", 9000, spare=True)]}, "1.9 kVA", "2"),
        (KVA | {"equipment": [XRAY]}, "5.7 kVA", "6"),  # the larger of 2 and 6
        (KVA | {"equipment": [one("fluorescent_lamp", "４０Ｗ", count="50灯")]}, "3.8 kVA", "4"),
        # 0.4 × 5.7 = 2.28 kVA of storage is still free
        (KVA | {"equipment": inputs(6000), "night_storage_va": 2280}, "5.7 kVA", "6"),
        (KVA | {"equipment": inputs(6000), "night_storage_va": 9000}, "6.6 kVA", "7"),
        # 24 + 22.8 + 21.6 = 68.4, then 6 + 12.6 + 24 + 18.4 × 0.7
        (KW | {"equipment": [one("input", 12_000, count=6)]}, "55.48 kW", "55"),
        # The 20 kW circuit ranks first and is not scaled: 10 + 9.5 gives 6 + 12.15
        (KW | TEST_CIRCUIT | {"equipment": inputs(10_000, 10_000)}, "38.15 kW", "38"),
        (KW | TEST_CIRCUIT, "20 kW", "20"),
        (KW | {"equipment": inputs(500)}, "0.5 kW", "0.5"),
        (KW | {"equipment": inputs(501)}, "0.501 kW", "1"),
        (KW | {"equipment": [one("input", 4000, count=5)], "plain_total": True}, "20 kW", "20"),
        (KVA | {"equipment": inputs(300), "plain_total": True}, "0.3 kVA", "1"),
        (KW | {"maximum_demand": [8, 3, 3, 3, 3, 3, 3]}, "8 kW", "8"),
        (KW | {"maximum_demand": [8] + [3] * 12}, "3 kW", "3"),
        (KW | {"peak_half_hour_kwh": ["2.25", 1]}, "4.5 kW", "5"),
    ],
)
def test_the_size_follows_the_clause(ask, body, unrounded, size):
    answer = ask("capacity", body)

    assert answer["size"] == size
    assert {step["label"]: step["value"] for step in answer["working"]}[
        "Before rounding"
    ] == unrounded


@pytest.mark.parametrize(
    ("va", "allowed", "not_allowed"),
    [
        (400, "flat-lighting street-lighting-a", "metered-lighting-a metered-lighting-c"),
        (401, "metered-lighting-a temporary-lighting-a", "flat-lighting street-lighting-b"),
        (3001, "metered-lighting-b street-lighting-b", "temporary-lighting-a metered-lighting-a"),
        (9000, "metered-lighting-c temporary-lighting-c", "metered-lighting-b low-voltage-power"),
    ],
)
def test_a_size_says_which_types_it_allows(ask, va, allowed, not_allowed):
    types = set(ask("capacity", KVA | {"equipment": inputs(va)})["contract_types"])

    assert set(allowed.split()) <= types
    assert types.isdisjoint(not_allowed.split())


def breaker(amperes, supply):
    return {"breaker": {"amperes": amperes, "supply": supply}}


MOTOR = one("three_phase_motor_kw", "7.5")  # Its input is 9,375 W: 6 + 3.375 × 0.9 = 9.04 kW.


@pytest.mark.parametrize(
    ("body", "size"),
    [
        ({"equipment": [MOTOR]}, "9"),
        ({"equipment": [MOTOR, one("input", 500, spare=True)]}, "9"),
        ({"equipment": [one("three_phase_motor_hp", "0.25")]}, "0.5"),
        (breaker(30, "3p3w"), "10"),
    ],
)
def test_a_three_phase_load_is_a_power_contract_even_if_asked_as_lighting(ask, body, size):
    answer = ask("capacity", KVA | body)

    assert (answer["size"], answer["unit"], answer["amperes"]) == (size, "kw", None)
    assert all("power" in kind for kind in answer["contract_types"])
    assert "on a power contract" in answer["notes"][0]


def test_motors_among_lighting_get_a_contract_of_their_own(ask):
    answer = ask("capacity", KVA | {"equipment": [*inputs(3000), MOTOR]})

    assert [answer[name] for name in ("size", "unit", "amperes", "power_kw")] == [
        "3",
        "kva",
        30,
        "9",
    ]
    assert "metered-lighting-c" not in answer["contract_types"]


def test_those_two_contracts_count_together_toward_fifty_kw(ask):
    answer = ask("capacity", KVA | {"equipment": [*inputs(52_000), MOTOR]})  # 41.4 kVA

    assert (answer["size"], answer["power_kw"]) == ("41", "9")
    assert "under 50 kW" in answer["notes"][-1]


@pytest.mark.parametrize(
    ("body", "size", "amperes"),
    [
        (breaker(15, "1p3w"), "3", 30),
        (breaker(30, "1p2w-100"), "3", 30),
        (breaker(30, "1p3w"), "6", 60),
        (breaker(31, "1p3w"), "6", None),
        ({"equipment": inputs(3300)}, "3", 40),  # 3.135 kVA is more than 30 A carries.
        ({"equipment": inputs(401)}, "1", 5),
        ({"equipment": inputs(100)}, "1", 10),  # 従量電灯A is not for a flat-rate load.
        ({"maximum_demand": [0]}, "1", 5),
    ],
)
def test_a_small_lighting_load_has_its_amperage_and_never_a_size_of_zero(ask, body, size, amperes):
    answer = ask("capacity", KVA | body)

    assert (answer["size"], answer["amperes"]) == (size, amperes)
    assert any("Kansai" in note for note in answer["notes"]) == (size != "6")


def test_each_type_has_its_own_smallest_amperage(ask):
    working = ask("capacity", KVA | breaker(15, "1p3w"))["working"]
    values = {step["label"]: step["value"] for step in working}

    assert (values["Metered lighting B"], values["Temporary lighting B"]) == ("30 A", "40 A")


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        (breaker(30, "1p3w"), "single-phase breaker"),
        ({"equipment": [MOTOR, one("fluorescent_lamp", 40)]}, "Lamps cannot go"),
    ],
)
def test_lighting_on_a_power_contract_is_pointed_out(ask, body, advice):
    assert advice in ask("capacity", KW | body)["notes"][0]


@pytest.mark.parametrize(("amperes", "warnings"), [(50, 0), (60, 1)])
def test_fifty_kw_on_a_site_is_a_warning(ask, amperes, warnings):
    body = KW | {"maximum_demand": [44], "alongside": {"amperes": amperes}}

    assert len(ask("capacity", body)["notes"]) == warnings


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"equipment": [one("mercury_lamp", 1001)]}, "the table ends at 1,000 W"),
        ({"equipment": [one("single_phase_motor_w", 751)]}, "the table ends at 750 W"),
        ({"equipment": [one("single_phase_motor_w", 65, power_factor="high")]}, "65 W or less"),
        ({"equipment": [one("neon_lamp", 7000)]}, "lists only 3000, 6000"),
        ({"equipment": [one("xray_diagnostic_kvp", 90)]}, "tube current"),
        ({"equipment": [one("xray_diagnostic_kvp", 90, milliamperes=1001)]}, "1,000 mA"),
        ({"equipment": [one("three_phase_motor_kw", "750W")]}, "“750W” is not a number"),
        ({"equipment": inputs(9), "breaker": {"amperes": 30, "supply": "1p3w"}}, "exactly one"),
        ({}, "exactly one"),
        (TEST_CIRCUIT, "test_circuits"),
        ({"equipment": [MOTOR], "outlets": 3}, "outlets: This is for a lighting contract"),
        (KW | {"equipment": inputs(900), "night_storage_va": 10}, "night_storage_va"),
    ],
)
def test_an_impossible_list_is_refused_with_its_cause(refusal, body, cause):
    assert cause in refusal("capacity", KVA | body)


@pytest.mark.parametrize(
    ("body", "percent", "sufficient"),
    [
        ({"at_90": 450, "at_80": 550}, 85, True),  # 84.5
        ({"at_90": 440, "at_80": 560}, 84, False),
        ({"heaters": 400, "at_80": 600, "lighting": True}, 88, False),
    ],
)
def test_the_power_factor_is_weighted_by_input(ask, body, percent, sufficient):
    answer = ask("power-factor", body)

    assert (answer["power_factor"], answer["sufficient"]) == (percent, sufficient)


@pytest.mark.parametrize(
    ("volts", "equipment", "microfarads"),
    [
        (100, one("fluorescent_lamp", 40), "14"),
        (200, one("fluorescent_lamp", 40, count=3), "10.5"),
        (100, one("neon_lamp", 12_000), "50"),
        (200, one("mercury_lamp", 101), "15"),
        (100, one("single_phase_motor_w", 400), "75"),
        (200, one("three_phase_motor_kw", "18.5"), "250"),
        (200, one("three_phase_motor_hp", "0.25"), "10"),
        (200, one("welder_kva", "14.9"), "250"),
        (200, one("resistance_welder_kva", 45), "450"),
    ],
)
def test_a_capacitor_comes_from_its_table(ask, volts, equipment, microfarads):
    assert (
        ask("capacitor", {"volts": volts, "equipment": [equipment]})["microfarads"] == microfarads
    )


@pytest.mark.parametrize(
    ("volts", "equipment", "cause"),
    [
        (100, one("three_phase_motor_kw", "2.2"), "no capacitor at 100 V"),
        (200, one("three_phase_motor_kw", 2), "lists only"),
        (200, one("welder_kva", 50), "from 3 to under 50"),
    ],
)
def test_a_capacitor_beyond_the_tables_is_refused(refusal, volts, equipment, cause):
    assert cause in refusal("capacitor", {"volts": volts, "equipment": [equipment]})
