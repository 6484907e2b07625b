from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from billing.catalogue import price_book, publishing
from billing.catalogue.review import review
from billing.catalogue.version_rows import record_of
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Grade
from billing.models import Option, Plan, PriceVersion, Tier
from billing.models.frozen import PublishedPricesError
from billing.wording import say
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
JULY = Month(2026, 7)


@pytest.fixture
def plan():
    return new_plan()


@pytest.fixture
def live(plan):
    return published(plan)


@pytest.fixture
def draft(live):
    return publishing.revise(live.plan, JULY, "one-source")


def versions_in_book():
    return price_book().plan("test-plan").versions


def refusal(draft):
    with pytest.raises(InputError) as raised:
        publishing.publish(draft)
    assert PriceVersion.objects.get(pk=draft.pk).is_draft
    return say(raised.value.text)


def test_a_plan_is_unseen_until_its_first_prices_are_published(plan):
    draft = draft_of(plan)
    assert "test-plan" not in price_book().plans
    publishing.publish(draft)
    assert [version.id for version in versions_in_book()] == [draft.pk]


def test_a_revision_copies_the_prices_in_force_but_not_their_marks(live):
    later = published(live.plan, "2026-05", tiers=[{"price": "27"}])
    publishing.mark_checked(later, date(2026, 5, 1))
    publishing.mark_outdated(later, Month(2026, 6))
    draft = publishing.revise(live.plan, JULY, "inferred")
    assert [tier.price for tier in draft.tiers.all()] == [27]
    assert (draft.checked_on, draft.last_month, draft.grade) == (None, "", "inferred")
    assert len(versions_in_book()) == 2


@pytest.mark.slow
@pytest.mark.whole_catalogue
def test_every_shipped_plan_can_be_revised_and_reviewed_with_no_difference():
    drafts = [publishing.revise(plan, Month(2027, 6), "one-source") for plan in Plan.objects.all()]
    for draft in drafts:
        found = review(draft, Month(2027, 5))
        assert found.problems == []
        assert list(map(say, found.warnings)) == ["No price differs from the live version."]
        assert {bill.change for bill in found.bills} == {0}, draft


def test_a_correction_replaces_the_version_and_keeps_it(live):
    correction = publishing.correct(live)
    assert publishing.correct(live) == correction
    correction.tiers.filter(up_to=120).update(price="21")
    assert [version.id for version in versions_in_book()] == [live.pk]
    publishing.publish(correction)
    live.refresh_from_db()
    assert (live.state, live.tiers.first().price) == ("replaced", 20)
    assert [version.id for version in versions_in_book()] == [correction.pk]
    with pytest.raises(InputError, match="Replaced"):
        publishing.correct(live)


def test_a_correction_of_a_version_replaced_meanwhile_is_refused(live):
    late = publishing.correct(live)
    other = draft_of(live.plan, "2026-02")
    other.corrects = live
    other.save()
    publishing.publish(other)
    assert "already been replaced" in refusal(late)


def test_a_gap_above_the_last_tier_is_refused(draft):
    draft.tiers.filter(up_to=None).delete()
    assert "Use above 300 kWh has no price" in refusal(draft)


def test_a_tier_inside_the_minimum_charge_is_refused(draft):
    draft.block_kwh, draft.block_yen = 120, 500
    draft.save()
    assert "first tier must end above" in refusal(draft)


@pytest.mark.parametrize(
    ("night", "problem"),
    [
        ("23-07:30", "07:30 on weekdays in month 1 is in 0 bands"),
        ("22-08", "22:00 on weekdays in month 1 is in 2 bands"),
        ("late", "Write hours like"),
    ],
)
def test_bands_must_cover_each_half_hour_once(draft, night, problem):
    draft.tiers.all().delete()
    draft.bands.create(name="day", price=30, hours="08-23")
    draft.bands.create(name="night", price=20, hours=night)
    assert problem in refusal(draft)


def test_missing_prices_are_refused(draft):
    draft.ampere_prices.all().delete()
    assert "no basic charge" in refusal(draft)
    draft.tiers.all().delete()
    assert "no energy price" in refusal(draft)
    draft.bands.create(name="day", hours="00-24")
    assert "“day” needs a price" in refusal(draft)


def test_two_kinds_of_price_for_one_charge_are_refused(draft):
    draft.basic = 500
    draft.save()
    assert "only one basic charge" in refusal(draft)
    draft.bands.create(name="day", price=30, hours="00-24")
    assert "only one way" in refusal(draft)


@pytest.mark.parametrize("contract", ["kva", "kw", "none"])
def test_a_charge_by_amperes_needs_a_contract_in_amperes(contract):
    assert "contract is in amperes" in refusal(draft_of(new_plan(contract=contract)))


@pytest.mark.parametrize("contract", ["amperes", "none"])
def test_a_charge_by_size_needs_a_contract_with_a_size(contract):
    plan = new_plan(contract=contract)
    draft = draft_of(plan, basic_by_amperes=None, basic_steps=[{"per_unit": "300"}])
    assert "contract is in kVA or kW" in refusal(draft)


def test_a_live_plan_cannot_change_to_a_contract_that_its_prices_do_not_fit(live):
    live.plan.contract = "kva"
    with pytest.raises(ValidationError, match="break the published prices"):
        live.plan.full_clean()


def test_clashing_dates_are_refused(live):
    assert "already start in 2026-01" in refusal(draft_of(live.plan, "2026-01"))
    assert "dates clash" in refusal(draft_of(live.plan, "2025-06", last_month="2026-01"))
    publishing.mark_outdated(live, JULY)
    assert "dates clash" in refusal(draft_of(live.plan, "2026-07"))
    published(live.plan, "2026-08")
    for month in (Month(2026, 8), Month(2025, 12)):
        with pytest.raises(InputError):
            publishing.mark_outdated(live, month)
    assert versions_in_book()[0].last_month == JULY


def test_a_check_raises_the_grade_and_can_be_taken_back(live):
    publishing.mark_checked(live, date(2026, 3, 4))
    [version] = versions_in_book()
    assert (version.grade, version.checked_on, version.id) == (
        Grade.CHECKED,
        date(2026, 3, 4),
        live.pk,
    )
    publishing.mark_checked(live, None)
    assert versions_in_book()[0].grade is Grade.ONE_SOURCE


def test_the_amperage_table_is_filled_from_the_10_ampere_price(plan):
    draft = publishing.revise(plan, JULY, "one-source")
    publishing.fill_amperes(draft, Decimal("311.75"))
    table = [str(row.yen) for row in draft.ampere_prices.all()]
    assert table == ["311.75", "467.63", "623.50", "935.25", "1247.00", "1558.75", "1870.50"]


def test_filling_adds_no_size_to_a_table_that_has_some(draft):
    publishing.fill_amperes(draft, Decimal(310))
    assert list(draft.ampere_prices.values_list("amperes", "yen")) == [(30, 930), (40, 1240)]


def saved(row, **values):
    for name, value in values.items():
        setattr(row, name, value)
    row.save()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda live, draft: saved(live, minimum_monthly=1),
        lambda live, draft: saved(live, state="draft"),
        lambda live, draft: saved(live, first_month="2025-01"),
        lambda live, draft: saved(live.tiers.first(), price=1),
        lambda live, draft: saved(live.tiers.first(), version=draft, up_to=7),
        lambda live, draft: saved(draft.tiers.first(), version=live, up_to=7),
        lambda live, draft: live.delete(),
        lambda live, draft: live.tiers.first().delete(),
        lambda live, draft: live.tiers.all().delete(),
        lambda live, draft: live.tiers.create(up_to=7, price=1),
        lambda live, draft: live.tiers.update(price=1),
        lambda live, draft: Tier.objects.bulk_update([live.tiers.first()], ["price"]),
        lambda live, draft: Tier.objects.bulk_create([Tier(version=live, up_to=7, price=1)]),
        lambda live, draft: PriceVersion.objects.filter(plan=live.plan).delete(),
        lambda live, draft: PriceVersion.objects.filter(pk=live.pk).update(basic=1),
        lambda live, draft: PriceVersion.objects.filter(pk=draft.pk).update(state="published"),
    ],
)
def test_published_prices_cannot_be_changed_through_the_orm(live, draft, attempt):
    before = record_of(live)
    with pytest.raises(PublishedPricesError), transaction.atomic():
        attempt(live, draft)
    assert record_of(PriceVersion.objects.get(pk=live.pk)) == before


def test_an_object_loaded_before_publication_cannot_undo_it(draft):
    stale = PriceVersion.objects.get(pk=draft.pk)
    publishing.publish(draft)
    with pytest.raises(PublishedPricesError):
        stale.save()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda draft: draft.tiers.create(up_to=120, price=1),
        lambda draft: draft.tiers.create(up_to=None, price=1),
        lambda draft: draft.tiers.create(up_to=7, price=-1),
        lambda draft: draft.ampere_prices.create(amperes=30, yen=1),
        lambda draft: draft.basic_steps.create(up_to=6),
        lambda draft: draft.discounts.create(
            option=Option.objects.first(), kind="percent", rate=101
        ),
        lambda draft: saved(draft, block_kwh=15),
        lambda draft: saved(draft, summer_price=15),
        lambda draft: saved(draft, basic=-1),
        lambda draft: saved(draft, grade="good"),
        lambda draft: saved(draft, last_month="2026-06"),
        lambda draft: saved(draft, first_month="2026-01", state="published"),
    ],
)
def test_the_database_itself_refuses_unsound_rows(draft, attempt):
    with pytest.raises(IntegrityError), transaction.atomic():
        attempt(draft)


def test_a_review_sets_prices_and_bills_beside_the_live_ones(draft):
    draft.tiers.filter(up_to=300).update(price="26")
    found = review(draft, JULY)
    changed = [(say(line.label), line.live, line.draft) for line in found.prices if line.differs]
    assert changed == [("Energy charge, 120–300 kWh", 25, 26)]
    # One yen on each kWh between 120 and 300, at 100, 260, 400 and 700 kWh.
    assert [bill.change for bill in found.bills] == [0, 140, 180, 180]
    assert found.warnings == found.problems == []


def test_a_price_that_is_out_of_season_is_tried_too(plan):
    published(plan, tiers=None, seasons={"summer": "20", "other": "18"})
    draft = draft_of(plan, "2026-02", tiers=None, seasons={"summer": "21", "other": "18"})
    changes = {say(bill.label): bill.change for bill in review(draft, JULY).bills if bill.change}
    assert changes == {"Aug 2026, 40 A, 400 kWh": 400}


def test_a_slipped_decimal_point_is_warned_of(draft):
    draft.tiers.filter(up_to=300).update(price="250")
    assert list(map(say, review(draft, JULY).warnings)) == [
        "Energy charge, 120–300 kWh goes from 25.00 to 250.00, a change of over 30%.",
        "A sample bill changes by over 15%.",
        "250.00 yen per kWh is an unusual price.",
    ]


@pytest.mark.parametrize(
    ("now", "warning"), [(Month(2026, 8), "in the past"), (Month(2025, 6), "more than a year")]
)
def test_an_unlikely_start_is_warned_of(draft, now, warning):
    assert warning in say(review(draft, now).warnings[0])


def test_a_sample_bill_that_cannot_be_made_says_why(plan):
    [bill, *_others] = review(draft_of(plan, "2001-01"), JULY).bills
    assert "no fuel prices" in say(bill.draft)


@pytest.mark.parametrize(
    ("prices", "warning"),
    [
        ({}, None),
        ({"basic_by_amperes": {20: "623.50", 30: "93.52"}}, "623.50 at 20 A, but 93.52 at 30 A"),
        ({"basic_by_amperes": {10: "31.17", 30: "935.25"}}, "31.17 at 10 A, but 935.25 at 30 A"),
        (
            {"basic_by_amperes": None, "daily_basic_by_amperes": {30: "935.25"}},
            "other plans come to between",
        ),
        ({"discounts": [{"option": "direct-debit", "yen": "55"}]}, None),
        ({"discounts": [{"option": "direct-debit", "yen_per_kwh": "55"}]}, "discounts take over"),
        ({"first_month": "2016-12"}, "No sample bill"),
    ],
)
def test_a_slip_in_a_plans_first_prices_is_warned_of(plan, prices, warning):
    draft = draft_of(plan, **{"tiers": [{"price": "32"}]} | prices)
    warnings = " ".join(map(say, review(draft, JULY).warnings))
    assert warning in warnings if warning else not warnings


def test_a_copy_that_was_left_as_it_was_is_warned_of(plan):
    source = Plan.objects.get(slug="tokyu-b-tokyo")
    draft = publishing.revise(plan, Month(2027, 1), "inferred", source)
    assert "Every price is the same as on Tokyu" in say(review(draft, JULY).warnings[0])


def test_a_correction_does_not_silently_undo_an_outdated_mark(live):
    correction = publishing.correct(live)
    correction.tiers.filter(up_to=120).update(price="20.10")
    publishing.mark_outdated(live, Month(2026, 6))
    correction.refresh_from_db()
    assert "marked as outdated after 2026-06" in say(review(correction, JULY).warnings[0])
