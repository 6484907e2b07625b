import pytest

KW = {"contract": {"kw": 4}}
LAMPS = {"equipment": [{"kind": "input", "rating": 900}], "contract": {"kva": 1}}
HOME = {"contract": {"kva": 8}, "load_can_shift": True}


def until(end):
    return {"use_period": {"start": "2026-04-01", "end": end}}


SEEDLINGS = KW | {"purpose": "seedling-heat", "every_year": True}


@pytest.mark.parametrize(
    ("body", "types"),
    [
        (KW, "low-voltage-power"),
        (KW | until("2027-03-31"), "low-voltage-power temporary-power"),
        (KW | until("2027-04-01"), "low-voltage-power"),
        (KW | {"purpose": "irrigation"}, "low-voltage-power farm-power-a"),
        (SEEDLINGS | until("2026-05-01"), "low-voltage-power farm-power-b"),
        (SEEDLINGS | until("2026-04-30"), "low-voltage-power"),
        (LAMPS | {"purpose": "street-lighting"}, "street-lighting-a"),
        (
            LAMPS | {"purpose": "street-lighting", "lit_by_day": True},
            "street-lighting-a street-lighting-b",
        ),
        (
            {"contract": {"amperes": 40}} | until("2026-05-01"),
            "metered-lighting-b temporary-lighting-b",
        ),
        (HOME, "metered-lighting-c"),
        ({"equipment": [{"kind": "input", "rating": 8000}]}, "metered-lighting-c"),  # 7.4 kVA
        (
            {"equipment": [{"kind": "input", "rating": 450}]},
            "metered-lighting-a metered-lighting-b",
        ),
        (HOME | {"on_time_of_day": True}, "metered-lighting-c time-of-day-lighting"),
        (HOME | {"on_time_of_day": True, "load_can_shift": False}, "metered-lighting-c"),
    ],
)
def test_a_demand_may_have_only_the_types_whose_conditions_it_meets(ask, body, types):
    assert ask("eligibility", body)["contract_types"] == types.split()


@pytest.mark.parametrize(
    ("types", "allowed"),
    [
        ("flat-lighting low-voltage-power", True),
        (
            "metered-lighting-b low-voltage-power temporary-lighting-a farm-power-a",
            True,
        ),
        ("street-lighting-a temporary-power", True),
        ("flat-lighting metered-lighting-b", False),
        ("street-lighting-a low-voltage-power", False),
        ("temporary-lighting-a temporary-lighting-b", False),
        ("low-voltage-power low-voltage-power", False),
    ],
)
def test_only_some_types_share_a_site(ask, types, allowed):
    contracts = [{"type": kind} for kind in types.split()]

    assert ask("site", {"contracts": contracts})["allowed"] is allowed


@pytest.mark.parametrize(
    "contract",
    [
        {"type": "metered-lighting-b", "amperes": 100},
        {"type": "metered-lighting-c", "kva": 3},
        {"type": "low-voltage-power", "amperes": 30},
        {"type": "farm-power-b", "kw": 80},
    ],
)
def test_a_site_refuses_a_size_that_the_type_does_not_have(refusal, contract):
    assert refusal("site", {"contracts": [contract]}).startswith("contracts.0: ")


def test_a_site_says_which_contract_its_total_leaves_out(ask):
    contracts = [{"type": "metered-lighting-c"}, {"type": "low-voltage-power", "kw": 49}]

    assert "Metered lighting C has no size" in ask("site", {"contracts": contracts})["notes"][0]


def test_a_three_phase_motor_is_no_small_device(refusal):
    motor = {"equipment": [{"kind": "three_phase_motor_kw", "rating": "0.2"}]}

    assert "needs a power contract" in refusal("eligibility", motor)


@pytest.mark.parametrize(
    ("body", "last_day"),
    [
        ({"on": "2025-06-14"}, "2025-06-14"),
        ({"on": "2025-06-15"}, "2026-06-14"),
        ({"on": "2025-03-31", "fiscal_year": True}, "2025-03-31"),
        ({"on": "2025-04-01", "fiscal_year": True}, "2026-03-31"),
        ({"start": "2024-02-29", "on": "2024-02-29"}, "2025-02-28"),
    ],
)
def test_a_contract_renews_every_year(ask, body, last_day):
    assert ask("contract-term", {"start": "2024-06-15"} | body)["last_day"] == last_day


@pytest.mark.parametrize(
    ("notice", "ends_on"), [("2026-10-26", "2026-11-10"), ("2026-10-27", "2026-11-11")]
)
def test_a_retailer_cancels_only_after_15_days_notice(ask, notice, ends_on):
    answer = ask("cancellation", {"named": "2026-11-10", "notice_given_on": notice})

    assert (answer["ends_on"], bool(answer["notes"])) == (ends_on, ends_on != "2026-11-10")


APRIL = {"april_reading_day": "2026-04-10"}
REVOKED = {"applied_on": "2026-02-01", "reading_day": "2026-09-09"}


@pytest.mark.parametrize(
    ("body", "months"),
    [
        ({"applied_in": "2026-04"}, ("2026-05", "2027-04")),
        ({"applied_in": "2026-05"}, ("2027-05", "2028-04")),
        ({"applied_in": "2026-02", "revoked_in": "2026-09"}, ("2026-05", "2026-09")),
        ({"applied_on": "2026-03-31"}, ("2026-05", "2027-04")),
        (APRIL | {"applied_on": "2026-04-09"}, ("2026-05", "2027-04")),
        (APRIL | {"applied_on": "2026-04-10"}, ("2027-05", "2028-04")),
        (APRIL | {"applied_on": "2026-04-20"}, ("2027-05", "2028-04")),
        ({"applied_on": "2026-05-01"}, ("2027-05", "2028-04")),
        (REVOKED | {"revoked_on": "2026-09-08"}, ("2026-05", "2026-09")),
        (REVOKED | {"revoked_on": "2026-09-09"}, ("2026-05", "2026-10")),
    ],
)
def test_levy_relief_runs_from_the_next_may_bill(ask, body, months):
    answer = ask("levy-relief-period", body)

    assert (answer["first_month"], answer["last_month"]) == months


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "applied_on"),
        ({"applied_on": "2026-04-20"}, "april_reading_day"),
        (APRIL | {"applied_on": "2027-04-20"}, "april_reading_day"),
        ({"applied_on": "2026-02-01", "applied_in": "2026-02"}, "applied_in"),
        (REVOKED | {"revoked_on": "2026-10-01"}, "reading_day"),
    ],
)
def test_levy_relief_is_not_guessed(refusal, body, field):
    assert refusal("levy-relief-period", body).startswith(f"{field}: ")


def test_levy_relief_by_the_april_bill_warns_of_the_reading_day(ask):
    assert "a year later" in ask("levy-relief-period", {"applied_in": "2026-04"})["notes"][0]


def power(kind, per_kw, per_kwh):
    prices = {"basic_steps": [{"per_unit": per_kw}], "tiers": [{"price": per_kwh}]}
    return {"type": kind, "metered": prices}


# Two months of 1,000 kWh at 10 kW. Each temporary kW costs 200 + 100 × 4 = 600 more a month.
ENDED = {
    "sheet": power("low-voltage-power", 1000, 20),
    "temporary_sheet": power("temporary-power", 1200, 24),
    "contract": {"kw": 10},
    "set_on": "2024-06-10",
    "ended_on": "2024-08-10",
    "periods": [
        {"start": "2024-06-10", "end": "2024-07-10", "kwh": 1000},
        {"start": "2024-07-10", "end": "2024-08-10", "kwh": 1000},
    ],
}


@pytest.mark.parametrize(
    ("body", "clause", "settlement"),
    [
        ({}, "SE §48(1)", 12_000),
        ({"set_on": "2024-06-25"}, "SE §48(1)", 11_000),  # half of June's 2,000 of basic charge
        ({"size_before": 6}, "SE §48(2)", 4800),
        ({"size_after": 7}, "SE §48(3)", 3600),
        ({"size_before": 6, "size_after": 8}, "SE §48(4)", 2400),
        ({"size_before": 6, "size_after": 5}, "SE §48(4)", 4800),  # only the 4 kW that were added
        ({"ended_on": "2025-06-10"}, "SE §48", 0),
        ({"exempt": True}, "SE §48", 0),
        ({"sheet": power("temporary-power", 1, 1)}, "SE §48", 0),
    ],
)
def test_leaving_within_a_year_pays_the_temporary_price(ask, body, clause, settlement):
    answer = ask("early-termination", ENDED | body)

    assert (answer["working"][-1]["clause"], answer["settlement"]) == (clause, settlement)


def flat(kind, per_kw_day):
    rate = {"yen": per_kw_day, "fuel_base_unit": 0, "levy": 26}
    return {"type": kind, "per_kw_day": rate, "adjustments": ["tokyo"]}


@pytest.mark.parametrize(("size_after", "settlement"), [(0, 3 * 60 * 30), (1, 2 * 60 * 30)])
def test_a_flat_rate_contract_is_settled_at_flat_rates(ask, size_after, settlement):
    """Each kW-day costs 60 yen more, with the same levy, for 30 days."""
    seedlings = {
        "sheet": flat("farm-power-b", 200),
        "temporary_sheet": flat("temporary-power", 260),
        "contract": {"kw": 3},
        "ended_on": "2024-07-10",
        "size_after": size_after,
        "periods": [{"start": "2024-06-10", "end": "2024-07-10"}],
    }

    assert ask("early-termination", ENDED | seedlings)["settlement"] == settlement


ONE_BASIC = {"type": "low-voltage-power", "metered": {"basic": 10_000, "tiers": [{"price": 20}]}}


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"sheet": ONE_BASIC, "size_after": 7}, "sheet.metered.basic"),
        ({"periods": [{"start": "2024-06-10", "end": "2024-08-10"}]}, "kwh"),
        ({"size_after": 10}, "size_after"),
        ({"ended_on": "2024-06-10"}, "ended_on"),
        ({"periods": ENDED["periods"][:1]}, "periods"),
        ({"contract": {"kva": 10}}, "contract"),
        ({"temporary_sheet": ENDED["sheet"]}, "temporary_sheet.type"),
    ],
)
def test_an_impossible_termination_is_refused(refusal, body, field):
    assert refusal("early-termination", ENDED | body).startswith(f"{field}: ")


def test_a_revocation_before_the_relief_is_blamed_on_the_field_that_was_sent(post):
    days = {"applied_on": "2026-06-01", "revoked_on": "2026-08-01", "reading_day": "2026-08-10"}
    assert post("levy-relief-period", days).json()["errors"][0]["field"] == "revoked_on"
