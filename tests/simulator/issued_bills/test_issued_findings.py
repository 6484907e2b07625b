"""However many bills a wrong rate touches, it is one finding."""

import random
from decimal import ROUND_HALF_UP, Decimal
from math import floor

import pytest

from billing.catalogue import price_book
from billing.engine.price_book import PriceBook
from billing.models import Subsidy
from billing.wording import say
from simulator.issued_bills.checking import check_file
from tests.support.issued_bills import HEADER, homes, lines_of, rows_of, table, total_of

pytestmark = pytest.mark.django_db
HOMES = homes(300)


def implies(rate, value, ours):
    return f"{rate}: the bills imply {value}, and the catalogue has {ours}."


FIRST = implies("Energy charge, first 120 kWh", "¥29.08", "¥29.80")
SECOND = implies("Energy charge, 120–300 kWh", "¥36.60", "¥36.40")
THIRD = implies("Energy charge, over 300 kWh", "¥40.94", "¥40.49")
BASIC = implies("Basic charge, per 10 A", "¥295.24", "¥311.75")
LEVY = implies("Renewable energy levy", "¥4.81", "¥4.18")
JULY = implies("Fuel adjustment unit of Jul 2026, after any subsidy", "−¥7.91", "−¥7.19")
NO_SUBSIDY = "The bills leave out the government subsidy."
WRONG = {
    FIRST: {"first": "29.08"},
    SECOND: {"second": "36.60"},
    THIRD: {"third": "40.94"},
    BASIC: {"per_10": "295.24"},
    LEVY: {"levy": "4.81"},
    JULY: {"units": {"2026-07": "-7.91"}},
    NO_SUBSIDY: {"subsidies": {}},
    implies("Energy charge, 120–300 kWh", "¥36.41", "¥36.40"): {"second": "36.41"},
    "The bill has the levy of ¥3.98 per kWh, which applies from May 2025.": {"levy": "3.98"},
}


def checked(rows, header=HEADER, **limits):
    return check_file(price_book(), table(rows, header), **limits)


def causes(check):
    return [say(finding.cause) for finding in check.findings]


def test_right_bills_all_match():
    check = checked(rows_of(HOMES))
    assert (check.matching, check.findings) == (300, [])


@pytest.mark.parametrize("cause", WRONG)
def test_one_wrong_rate_is_one_finding_with_its_value(cause):
    differing = sum(total_of(*home) != total_of(*home, **WRONG[cause]) for home in HOMES)
    check = checked(rows_of(HOMES, **WRONG[cause]))
    assert causes(check) == [cause]
    assert (check.findings[0].count, check.matching) == (differing, 300 - differing)


@pytest.mark.parametrize("count", [6, 12, 40])
@pytest.mark.parametrize("cause", [SECOND, BASIC, LEVY, NO_SUBSIDY])
def test_a_short_file_gives_one_finding_too(cause, count):
    (found,) = causes(checked(rows_of(homes(count, ["2026-08", "2026-09"]), **WRONG[cause])))
    assert found.partition(":")[0] == cause.partition(":")[0]


@pytest.mark.parametrize(
    "pair",
    [
        (SECOND, THIRD),
        (BASIC, SECOND),
        (BASIC, LEVY),
        (FIRST, JULY),
        (LEVY, JULY),
        (SECOND, NO_SUBSIDY),
        (BASIC, NO_SUBSIDY),
        (JULY, NO_SUBSIDY),
    ],
)
@pytest.mark.parametrize("least", [20, 130], ids=["any use", "no small bills"])
def test_two_wrong_rates_are_two_findings(pair, least):
    check = checked(rows_of(homes(300, least=least), **WRONG[pair[0]], **WRONG[pair[1]]))
    named = sorted(cause.partition(":")[0] for cause in causes(check))
    assert named == sorted(cause.partition(":")[0] for cause in pair)


def test_a_revision_that_the_catalogue_lacks_is_a_finding_for_each_price():
    wrong = {"per_10": "295.24", "first": "29.08", "second": "36.60", "third": "40.94"}
    named = {cause.partition(":")[0] for cause in causes(checked(rows_of(HOMES, **wrong)))}
    assert named == {cause.partition(":")[0] for cause in (BASIC, FIRST, SECOND, THIRD)}


def test_two_months_wrong_units_are_a_finding_each():
    check = checked(rows_of(HOMES, units={"2026-06": "-7.03", "2026-07": "-7.91"}))
    june = implies("Fuel adjustment unit of Jun 2026, after any subsidy", "−¥7.03", "−¥7.30")
    assert sorted(causes(check)) == [JULY, june]


def test_two_tiers_wrong_alike_are_not_blamed_on_the_fuel_adjustment():
    check = checked(rows_of(homes(200, ["2026-07"], least=130), second="37.40", third="41.49"))
    assert sorted(causes(check)) == [
        implies("Energy charge, 120–300 kWh", "¥37.40", "¥36.40"),
        implies("Energy charge, over 300 kWh", "¥41.49", "¥40.49"),
    ]


def test_last_years_prices_are_one_finding():
    old = {"per_10": "295.24", "first": "30.00", "second": "36.60", "third": "40.69"}
    assert causes(checked(rows_of(HOMES, **old))) == [
        "The bill has the prices that began in Jul 2023."
    ]


def test_the_month_befores_fuel_adjustment_is_one_finding():
    late = {"2026-07": "-7.30", "2026-08": "-7.19", "2026-09": "-6.77"}
    rows = rows_of(homes(200, list(late)), units=late)
    assert causes(checked(rows)) == ["The bills have the fuel adjustment of the month before."]


def test_a_subsidy_that_the_catalogue_lacks_is_found_in_the_months_unit():
    Subsidy.objects.get(bill_month="2026-08").delete()
    rate = "Fuel adjustment unit of Aug 2026, after any subsidy"
    assert causes(checked(rows_of(HOMES))) == [implies(rate, "−¥10.27", "−¥6.77")]


def test_an_odd_bill_stays_out_of_the_group():
    odd = f"tepco-juryo-b,2026-07,30,250,{total_of('2026-07', 30, 250) + 4321}"
    check = checked([odd, *rows_of(HOMES, second="36.60")])
    assert causes(check)[0] == SECOND
    assert [(each.count, each.is_confirmed) for each in check.findings[1:]] == [(1, False)]


def test_a_lone_bill_gets_the_checkers_diagnosis():
    odd = f"tepco-juryo-b,2026-07,30,250,{total_of('2026-07', 40, 250)}"
    assert causes(checked([odd, *rows_of(HOMES)])) == ["The contract is 40 A."]


def test_one_sizes_basic_charge_is_told_from_the_charge_per_10_amperes():
    rows = [
        row
        for home in HOMES
        for row in rows_of([home], per_10="300" if home[1] == 40 else "311.75")
    ]
    assert causes(checked(rows)) == [implies("Basic charge, 40 A", "¥1,200.00", "¥1,247.00")]


def test_a_fee_on_some_bills_is_one_finding():
    rows = [
        f"tepco-juryo-b,{m},{a},{kwh},{total_of(m, a, kwh) + 220 * (index % 5 == 0)}"
        for index, (m, a, kwh) in enumerate(HOMES)
    ]
    check = checked(rows)
    assert [each.count for each in check.findings] == [60]
    assert causes(check)[0].startswith("An amount on each bill") and "¥220.00" in causes(check)[0]


@pytest.mark.parametrize(
    "rounded",
    [
        lambda lines: sum(map(floor, lines)),
        lambda lines: int(sum(lines).quantize(Decimal(1), ROUND_HALF_UP)),
    ],
    ids=["each line down", "half up"],
)
def test_other_rounding_is_not_blamed_on_a_rate(rounded):
    rows = [f"tepco-juryo-b,{m},{a},{kwh},{rounded(lines_of(m, a, kwh))}" for m, a, kwh in HOMES]
    (found,) = causes(checked(rows))
    assert "rounding" in found


def test_totals_that_follow_no_rule_get_no_rate():
    chance = random.Random(1)
    rows = [
        f"tepco-juryo-b,{m},{a},{kwh},{total_of(m, a, kwh) + chance.randint(3, 400)}"
        for m, a, kwh in HOMES
    ]
    assert [cause for cause in causes(checked(rows)) if "catalogue" in cause] == []


def test_printed_lines_tell_causes_apart_that_totals_cannot():
    """A whole yen more on each kWh gives the same total in the levy as in the adjustment."""
    july = homes(40, ["2026-07"])
    rows = rows_of(july, levy="5.18")
    (by_totals,) = checked(rows).findings
    assert "Renewable energy levy" in " ".join(map(say, by_totals.remarks))

    printed = [
        f"{row},-7.19,{floor(Decimal('5.18') * home[2])}"
        for row, home in zip(rows, july, strict=True)
    ]
    check = checked(printed, f"{HEADER},燃料費調整単価,再エネ賦課金")
    assert causes(check) == [implies("Renewable energy levy", "¥5.18", "¥4.18")]
    assert check.findings[0].remarks == []


def test_a_printed_unit_never_makes_a_wrong_bill_match():
    (row,) = rows_of([("2026-07", 30, 250)], units={"2026-07": "-7.91"})
    check = checked([f"{row},-7.91"], f"{HEADER},燃料費調整単価")
    assert (check.matching, causes(check)) == (
        0,
        ["This printed line differs from ours: Fuel cost adjustment."],
    )


def kansai_rows(unit, block):
    """関西電力 従量電灯A: 522.58 yen covers 15 kWh, whose adjustment is a sum of its own."""

    def total(kwh):
        energy = (min(kwh, 120) - 15) * Decimal("20.21") + max(kwh - 120, 0) * Decimal("25.61")
        charges = Decimal("522.58") + energy + Decimal(block) + (kwh - 15) * Decimal(unit)
        return floor(charges) + floor(kwh * Decimal("4.18"))

    return [f"kepco-juryo-a,2026-07,,{kwh},{total(kwh)}" for kwh in range(20, 300, 3)]


def test_a_wrong_fuel_price_under_a_minimum_charge_is_one_finding():
    assert checked(kansai_rows("2.24", "33.66")).findings == []
    rate = "Fuel adjustment unit of Jul 2026, after any subsidy"
    assert causes(checked(kansai_rows("2.97", "44.55"))) == [implies(rate, "¥2.97", "¥2.24")]


def test_an_unknown_subsidy_of_whole_yen_is_not_blamed_on_the_levy():
    tokyo = rows_of(homes(60, ["2026-06", "2026-07"]), subsidies={"2026-07": "2"})
    (finding,) = checked([*tokyo, *kansai_rows("0.24", "3.66")]).findings
    assert say(finding.cause) == (
        "Fuel adjustment or subsidy of Jul 2026, on every kWh: "
        "the bills differ from the catalogue by −¥2.00."
    )


def test_a_time_bands_price_is_found():
    def total(day, night):
        charges = 5 * Decimal("255.69") + day * Decimal("42.60") + night * Decimal("31.46")
        return floor(charges - (day + night) * Decimal("7.19")) + floor(
            (day + night) * Decimal("4.18")
        )

    uses = [(100 + 7 * n, 400 - n * n % 290) for n in range(40)]
    rows = [f"tepco-yorutoku-8,2026-07,5,{day},{night},{total(day, night)}" for day, night in uses]
    check = checked(rows, "plan,month,kw,kwh_day,kwh_night,total")
    assert causes(check) == [implies("Energy charge, night-time", "¥31.46", "¥31.64")]


def test_the_work_grows_with_different_bills_and_not_with_rows(monkeypatch):
    priced, bill = [], PriceBook.bill
    monkeypatch.setattr(PriceBook, "bill", lambda *a, **k: priced.append(1) or bill(*a, **k))
    rows = rows_of(HOMES, second="36.60")
    checked(rows)
    once = len(priced)
    assert causes(checked(rows * 20)) == [SECOND]
    assert len(priced) == 2 * once < 2 * 20 * len(rows)


def test_a_search_that_is_cut_short_says_so():
    (finding,) = checked(rows_of(HOMES[:20], levy="4.81"), effort=0).findings
    assert not finding.is_confirmed and "not every cause was tried" in say(finding.remarks[0])


def headings(check):
    return [say(finding.heading) for finding in check.findings]


def test_a_cause_is_stated_plainly_only_if_nothing_speaks_against_it():
    assert headings(checked(rows_of(HOMES, second="36.60"))) == [SECOND]

    lone = f"tepco-juryo-b,2026-07,30,250,{total_of('2026-07', 40, 250)}"
    assert headings(checked([lone] * 5)) == ["Perhaps: The contract is 40 A."]

    # Every bill fills the first tier, so it cannot be told from a sum on each bill.
    assert headings(checked(rows_of(homes(40, least=130), first="29.08"))) == [f"Perhaps: {FIRST}"]

    june, july = homes(40, ["2026-06"]), homes(40, ["2026-07"])
    assert headings(checked([*rows_of(june), *rows_of(july, levy="4.81")])) == [f"Perhaps: {LEVY}"]


def test_a_finding_does_not_give_a_customers_use():
    row = f"tepco-juryo-b,2026-07,30,250,{total_of('2026-07', 30, 251)}"
    assert causes(checked([row])) == ["The bills are for 1 kWh more or less than the table gives."]
