from decimal import Decimal

import pytest

from billing.catalogue import batches, publishing
from billing.catalogue.price_shift import Shift, shifted
from billing.catalogue.version_rows import record_of
from billing.engine.periods import Month
from billing.models import Batch, Plan, PriceVersion
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
MONTH = Month(2027, 3)
TOKYO = Shift(per_10_amperes=Decimal("80.31"), per_kwh=Decimal("0.05"))
KANSAI = Shift(on_minimum_block=Decimal("241.23"), per_kwh=Decimal("0.68"))
KYUSHU = Shift(per_10_amperes=Decimal("125.45"), per_kwh=Decimal("-0.04"))
DRAFTS = PriceVersion.objects.filter(state="draft")
LIVE = PriceVersion.objects.filter(state="published", first_month=str(MONTH))


@pytest.mark.whole_catalogue
@pytest.mark.parametrize(
    ("slug", "shift"),
    [
        ("tepco-juryo-b", TOKYO),
        ("tepco-juryo-c", TOKYO),
        ("tepco-smartlife-s", TOKYO),
        ("terasel-tokyo", TOKYO),
        ("kepco-juryo-a", KANSAI),
        ("kyuden-juryo-b", KYUSHU),
    ],
)
def test_the_amounts_of_november_2026_give_the_catalogues_december_prices(slug, shift):
    plan = Plan.objects.get(slug=slug)
    old, new = (record_of(publishing.version_in_force(plan, m)) for m in ("2026-11", "2026-12"))
    moved = shifted(old, plan.unit, shift)
    assert len(moved) == 2
    assert moved == {name: getattr(new, name) for name in moved}


def test_amperages_out_of_proportion_each_move_by_their_own_share():
    old = record_of(published(new_plan(), basic_by_amperes={15: "900", 30: "900", 40: "1200"}))
    moved = shifted(old, new_plan("other").unit, TOKYO)["basic_by_amperes"]
    assert moved == {15: Decimal("1020.47"), 30: Decimal("1140.93"), 40: Decimal("1521.24")}


NO_AMPERES = {"basic_by_amperes": None}
WHEELING = {"kind": "per_kwh", "name": "託送料金", "price": "9"}


@pytest.mark.parametrize(
    ("contract", "prices", "refusal"),
    [
        ("kva", NO_AMPERES | {"basic_steps": [{"up_to": 10, "yen": "2000"}]}, "stepped"),
        ("kw", NO_AMPERES | {"basic_steps": [{"per_unit": "1000"}]}, "no-amount"),
        ("none", NO_AMPERES | {"minimum_block": {"kwh": 15, "yen": "500"}}, "no-amount"),
        ("amperes", NO_AMPERES | {"daily_basic_by_amperes": {30: "30"}}, "daily"),
        ("amperes", NO_AMPERES | {"basic": "0"}, "unsized"),
        ("amperes", {"basic_by_amperes": {30: "0"}}, "unsized"),
        ("amperes", {"flat_block": {"kwh": 100, "yen": "3000"}}, "flat-block"),
        ("amperes", {"charges": [WHEELING]}, "passes-on"),
        ("amperes", {"tiers": [{"price": "0.03"}]}, "negative"),
        ("amperes", {"first_month": "2027-03"}, "repriced"),
        ("amperes", {"last_month": "2027-01"}, "outdated"),
        ("amperes", {"last_month": "2027-03"}, "still-holds"),
        ("amperes", {"last_month": "2027-02"}, ""),
    ],
)
def test_a_plan_that_the_amounts_do_not_fit_gets_a_reason(contract, prices, refusal):
    plan = new_plan(contract=contract)
    published(plan, **prices)
    entry = batches.reprice([plan], KYUSHU, MONTH, "inferred").entries.get()
    assert (entry.refusal, entry.draft is None) == (refusal, bool(refusal))


@pytest.fixture
def plans():
    plans = [new_plan("plan-a"), new_plan("plan-b")]
    for plan in plans:
        published(plan, minimum_monthly="300")
    return plans


@pytest.fixture
def editor():
    return client_of(Role.EDITOR)


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


def reprice(client, plans, **fields):
    chosen = {"action": "reprice", "_selected_action": [plan.pk for plan in plans]}
    url = client.post("/admin/billing/plan/", chosen).url
    typed = {"first_month": "2027-03", "per_10_amperes": "＋８０．３１円", "per_kwh": "▲0.04"}
    return client.post(url, form_data(client.get(url)) | typed | fields)


def confirmed(page):
    return form_data(page) | {"confirmed": page.context["confirmation"].token}


def test_an_editor_prepares_a_batch_and_a_publisher_finds_and_publishes_it(
    plans, editor, publisher
):
    url = reprice(editor, [*plans, new_plan("empty")], first_day="2027-02-01").url
    page = editor.get(url)
    assert "It has no published prices to start from." in page.text
    assert "The minimum monthly charge stays at ¥300.00" in page.text
    assert editor.post(url, confirmed(page)).status_code == 403

    assert url in publisher.get("/admin/billing/batch/").text
    page = publisher.get(url)
    assert "tick the box" in publisher.post(url, form_data(page), follow=True).text
    assert not LIVE.exists()
    for _click in range(2):
        assert "Drafts published: 2." in publisher.post(url, confirmed(page), follow=True).text
    for version in map(record_of, LIVE.all()):
        assert version.basic_by_amperes == {30: Decimal("1140.93"), 40: Decimal("1521.24")}
        assert [str(tier.price) for tier in version.tiers] == ["19.96", "24.96", "29.96"]
        assert (str(version.first_day), version.grade) == ("2027-02-01", "inferred")
    assert LIVE.count() == 2


def test_the_same_amounts_are_never_added_twice(plans, editor):
    reprice(editor, plans)
    assert "It already has a draft for that month." in reprice(editor, plans).text
    assert (DRAFTS.count(), Batch.objects.count()) == (2, 1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"per_10_amperes": "", "per_kwh": "0"}, "at least one amount"),
        ({"per_kwh": "0.055"}, "more than 2 decimal places"),
        ({"first_day": "2020-01-01"}, "the first bill month is"),
    ],
)
def test_bad_amounts_make_no_draft(plans, editor, fields, message):
    assert message in str(reprice(editor, plans, **fields).context["form"].errors)
    assert not DRAFTS.exists()


@pytest.mark.parametrize("change", ["edit", "delete", "leave out", "correct"])
def test_a_change_since_the_review_publishes_nothing(plans, editor, publisher, change):
    url = reprice(editor, plans).url
    sent = confirmed(publisher.get(url))
    entry = Batch.objects.get().entries.last()
    if change == "edit":
        entry.draft.tiers.update(price=Decimal(21))
    elif change == "delete":
        entry.draft.delete()
    elif change == "leave out":
        editor.post(url, {"leave_out": entry.pk})
    else:
        publishing.publish(publishing.correct(entry.based_on))
    page = publisher.post(url, sent, follow=True)
    assert "the batch has changed" in page.text
    assert ("The live prices have changed" in page.text) == (change == "correct")
    assert not LIVE.exists()


def test_one_unsound_draft_stops_all_until_it_is_left_out(plans, publisher):
    url = reprice(publisher, plans).url
    entry = Batch.objects.get().entries.last()
    entry.draft.tiers.all().delete()
    page = publisher.post(url, confirmed(publisher.get(url)), follow=True)
    assert "Nothing was published. 架空電力 試験プランB (plan-b)" in page.text
    assert not LIVE.exists()

    page = publisher.post(url, {"leave_out": entry.pk}, follow=True)
    publisher.post(url, confirmed(page))
    assert (LIVE.get().plan.slug, DRAFTS.get().plan.slug) == ("plan-a", "plan-b")


def test_discarding_deletes_only_the_drafts_that_the_batch_made(plans, editor):
    own = draft_of(plans[0], "2027-06")
    chosen = {"action": "review_together", "_selected_action": [own.pk]}
    for url in (
        reprice(editor, plans).url,
        editor.post("/admin/billing/priceversion/", chosen).url,
    ):
        editor.post(url, {"discard": ""})
        assert "has been discarded" in editor.get(url, follow=True).text
    assert list(DRAFTS.all()) == [own]


def test_a_selection_that_is_too_large_is_refused_whole(plans, publisher, monkeypatch):
    monkeypatch.setattr("billing.admin.batches.MOST_IN_A_BATCH", 1)
    keys, drafts = [each.pk for each in plans], [draft_of(each, "2027-03").pk for each in plans]
    answers = [
        publisher.post(f"/admin/billing/{model}/", chosen, follow=True)
        for model, chosen in {
            "plan": {"action": "reprice", "_selected_action": keys},
            "priceversion": {"action": "review_together", "_selected_action": drafts},
        }.items()
    ]
    link = f"/admin/billing/plan/reprice/?plans={','.join(map(str, keys))}"
    for answer in (*answers, publisher.get(link, follow=True)):
        assert f"{len(plans)} are selected, and a batch takes 1." in answer.text
    assert not Batch.objects.exists()


def test_any_drafts_can_be_published_together(plans, publisher):
    drafts = [draft_of(plan, "2027-03") for plan in plans]
    keys = [version.pk for version in [*drafts, plans[0].versions.first()]]
    chosen = {"action": "review_together", "_selected_action": keys}
    url = publisher.post("/admin/billing/priceversion/", chosen).url
    page = publisher.get(url)
    assert "The other versions were left out." in page.text
    publisher.post(url, confirmed(page))
    assert list(LIVE.all()) == drafts
