"""The admin's page on what a draft would do."""

import csv
import html
import io
import re

import pytest
from django.contrib.auth.models import Permission, User

from billing.catalogue import batches, publishing
from billing.engine.periods import Month
from billing.models import Option
from billing.roles import Role, group_of
from simulator.comparison.ranking import next_month
from simulator.models import Job
from simulator.repricing.effect import answers
from tests.support.admin_pages import client_of, url
from tests.support.drafts import draft_of, new_plan, published
from tests.support.effect import customer_on, live_plan, revision_of, tiers
from tests.support.jobs import run_jobs

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true"}


@pytest.fixture
def plan():
    return live_plan()


@pytest.fixture
def draft(plan):
    """It takes 120 yen a month more from each of three customers."""
    for name, kwh in (("=見本 <b>一郎", 150), ("見本 二郎", 260), ("見本 三郎", 410)):
        customer_on(plan, kwh, name=name)
    return revision_of(plan, tiers=tiers("21"))


@pytest.fixture
def clerk():
    return client_of(Role.PUBLISHER, "clerk")


@pytest.fixture
def with_customers(clerk):
    User.objects.get(username="clerk").groups.add(group_of(Role.SALES_REP))
    return clerk


@pytest.fixture
def sample_of_two(monkeypatch):
    monkeypatch.setattr(answers, "_LARGEST_SAMPLE", 2)
    monkeypatch.setattr(answers, "_SMALLEST_SAMPLE", 2)


def address(draft, step=""):
    return f"/admin/effect/draft/{draft.pk}/{step}"


def press(client, page, step, headers=None, **data):
    """Send the form of that step as the page has it."""
    action, inside = re.search(
        rf'action="([^"]*/{step}/[^"]*)"(.*?)</form>', page.text, re.S
    ).groups()
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', inside))
    return client.post(html.unescape(action), hidden | data, headers=headers, follow=True)


def test_the_review_leads_to_the_answer_and_names_nobody_to_tariff_staff(clerk, draft):
    assert address(draft) in clerk.get(url(draft, "review")).text
    page = clerk.get(address(draft)).text
    assert "Revenue rises by ¥4,320 a year" in page
    assert "Customers: 3. Paying more: 3. Paying less: 0." in page
    assert ("見本 二郎" in page, "/export/" in page, "sample:" in page) == (False, False, False)
    assert clerk.post(address(draft, "export/")).status_code == 403


def test_it_is_for_tariff_staff(client, draft):
    assert client.get(address(draft)).url.startswith("/admin/login/")
    assert client.get(address(draft), headers=HTMX).headers["HX-Refresh"] == "true"
    assert client_of(Role.SALES_REP).get(address(draft)).status_code == 403


@pytest.mark.parametrize("typed", ["22", "２２．００円", " 22.0 "])
def test_a_tried_price_moves_the_figures_and_is_saved_only_when_asked(clerk, draft, typed):
    page = clerk.get(address(draft), {"p-tier-120": typed})
    assert "Revenue rises by ¥8,640" in page.text
    assert draft.tiers.first().price == 21

    for _ in range(2):
        saved = press(clerk, page, "save")
    assert draft.tiers.first().price == 22
    assert draft.tiers.first().history.count() == 2
    assert ("The draft is saved" in saved.text, "not saved:" in saved.text) == (True, False)


def test_a_colleagues_change_is_neither_overwritten_nor_lost(clerk, draft):
    page = clerk.get(address(draft), {"p-tier-120": "22"})
    colleague = client_of(Role.EDITOR)
    press(colleague, colleague.get(address(draft), {"p-tier-top": "31"}), "save")

    refused = press(clerk, page, "save")
    assert "someone has changed the draft" in refused.text
    press(clerk, refused, "save")
    assert [tier.price for tier in draft.tiers.all()] == [22, 25, 31]

    page = clerk.get(address(draft), {"p-tier-120": "23"})
    publishing.publish(draft)
    assert "no longer a draft" in press(clerk, page, "save").text
    assert draft.tiers.first().price == 22


@pytest.mark.parametrize(
    ("query", "problem"),
    [
        ({"p-tier-120": "abc"}, "is not a number"),
        ({"p-tier-120": "-1"}, "Energy charge, first 120 kWh: "),
        ({"p-tier-999": "20"}, "no longer has a price"),
        ({"conditions": "x"}, "Select a valid choice"),
        ({"solve": "amperes", "change": ""}, "This field is required"),
        ({"size": "35"}, "Offered only at 30, 40 A"),
        ({"solve": "amperes", "goal": "bill", "under": "90"}, "Even at zero"),
    ],
)
def test_bad_input_is_named(clerk, draft, query, problem):
    for headers in ({}, HTMX):
        assert problem in clerk.get(address(draft), query, headers=headers).text


def test_a_mistake_in_a_hidden_field_does_not_count(clerk, draft):
    assert "Revenue rises" in clerk.get(address(draft), {"under": "x", "change": "y"}).text


def test_a_draft_that_makes_no_tariff_goes_back_to_its_review(clerk, draft):
    draft.tiers.all().delete()
    response = clerk.get(address(draft), follow=True)
    assert response.redirect_chain == [(url(draft, "review"), 302)]
    assert "There is no energy price" in response.text


def test_it_says_when_the_figures_are_not_what_they_seem(clerk, draft, plan):
    def page(of=draft, **query):
        return clerk.get(address(of), query).text

    assert 'class="notice caution"' not in page()
    assert "do not follow the market" in page(conditions="market-spike")
    publishing.mark_outdated(plan.versions.get(first_month="2026-01"), Month(2026, 6))
    assert "held only until Jun 2026" in page()
    assert "No prices are known before" in page(draft_of(plan, "2025-06"))
    published(plan, str(next_month().plus(2)))
    assert "prices 1 of these twelve bills" in page()
    published(plan, draft.first_month)
    assert "It cannot be published yet" in page()

    linked = revision_of(plan, charges=[{"kind": "spot", "name": "電源", "loss": "0.07"}])
    assert "not yet traded" in page(linked)
    assert "probably be higher" in page(linked, conditions="fuel-peak")


def test_a_bill_is_not_solved_against_prices_that_have_ended(clerk, draft):
    rival = live_plan("ended", "見本電力")
    asked = {"solve": "tier-120", "goal": "bill"}
    assert "on TEPCO Energy Partner Metered Lighting B" in clerk.get(address(draft), asked).text
    assert "on 見本電力 ended" in clerk.get(address(draft), asked | {"other": "ended"}).text
    publishing.mark_outdated(rival.versions.get(), Month(2026, 6))
    assert "Select a valid choice" in clerk.get(address(draft), asked | {"other": "ended"}).text


def test_whoever_may_only_read_drafts_can_try_prices_but_not_save_them(clerk, draft):
    page = clerk.get(address(draft), {"p-tier-120": "22"})
    group_of(Role.PUBLISHER).permissions.remove(
        Permission.objects.get(codename="change_priceversion")
    )
    assert press(clerk, page, "save").status_code == 403
    page = clerk.get(address(draft), {"p-tier-120": "22"}).text
    assert ("¥8,640" in page, "Save them in the draft" in page) == (True, False)


def test_a_job_outlasts_other_drafts_and_saving_but_not_a_publication(clerk, draft, sample_of_two):
    other = live_plan("other")
    press(clerk, page := clerk.get(address(draft), {"p-tier-120": "22"}), "exact")
    unrelated = revision_of(other)
    press(clerk, page, "save")
    run_jobs()
    assert "Revenue rises by ¥8,640" in clerk.get(address(draft)).text
    publishing.publish(unrelated)
    assert "from a sample" in clerk.get(address(draft)).text


def test_a_new_plan_has_a_market_but_no_revenue(clerk):
    page = clerk.get(address(draft_of(new_plan())), {"solve": "amperes"}).text
    assert "No stored customer would pay" in page
    assert "so it has no revenue" in page
    assert "Every rival at once" in page


def test_a_batch_adds_up_the_drafts_that_wait(clerk, draft):
    others = [revision_of(live_plan(slug), tiers=tiers("30")) for slug in ("second", "left-out")]
    for each in others:
        customer_on(each.plan, 100)
    batch = batches.gather([draft, *others])
    batch.entries.filter(draft=others[1]).update(left_out=True)
    here = f"/admin/effect/batch/{batch.pk}/"

    assert here in clerk.get(url(batch)).text
    assert "Revenue rises by ¥16,320" in clerk.get(here).text
    page = clerk.get(here, {"draft": others[0].pk, "p-tier-120": "25"})
    assert "Revenue rises by ¥10,320" in page.text
    press(clerk, page, "save")
    assert [each.tiers.first().price for each in (draft, *others)] == [21, 25, 30]


def batch_of(*drafts):
    batch = batches.gather(drafts)
    return batch, f"/admin/effect/batch/{batch.pk}/"


def test_prices_tried_in_a_draft_that_leaves_the_batch_go_into_no_other(clerk, draft):
    leaving = revision_of(live_plan("second"))
    batch, here = batch_of(draft, leaving)
    asked = {"draft": leaving.pk, "p-tier-120": "25"}
    page = clerk.get(here, asked)
    batch.entries.filter(draft=leaving).update(left_out=True)

    assert clerk.get(here, asked, headers=HTMX).headers["HX-Redirect"] == url(batch)
    assert "no longer in this batch" in press(clerk, page, "save").text
    assert [each.tiers.first().price for each in (draft, leaving)] == [21, 20]


def test_a_batch_says_which_of_its_drafts_cannot_be_published(clerk, draft, plan):
    clashing = draft_of(live_plan("second"))
    page = clerk.get(batch_of(draft, clashing)[1]).text
    assert f"It cannot be published yet: {clashing.plan}: Published prices already" in page

    twins = batch_of(draft, revision_of(plan))[1]
    assert "start in the same month" in clerk.get(twins, follow=True).text


def test_a_live_answer_redraws_what_the_form_says_of_the_drafts(clerk, draft):
    other = revision_of(live_plan("second"))
    here = batch_of(draft, other)[1]
    colleague = client_of(Role.EDITOR)
    press(colleague, colleague.get(address(draft), {"p-tier-top": "31"}), "save")

    live = clerk.get(here, {"conditions": "fuel-peak"}, headers=HTMX).text
    assert 'id="stored-tier-top" hx-swap-oob="true">¥31.00 in the draft' in live
    assert f"?draft={other.pk}&amp;conditions=fuel-peak" in live


def test_a_correction_that_postpones_prices_counts_the_bills_that_lose_them(clerk, draft):
    publishing.publish(draft)
    later = publishing.correct(draft)
    later.first_month = str(next_month().plus(7))
    later.save()

    page = clerk.get(address(later)).text
    assert "Revenue falls by ¥2,160 a year" in page  # Three homes pay 120 yen less for six months.
    assert ("postpones its prices" in page, "Later prices follow" in page) == (True, False)


def test_postponing_a_plans_only_prices_leaves_its_customers_unpriced(clerk, plan):
    customer_on(plan, 200)
    later = publishing.correct(plan.versions.get())
    later.first_month = str(next_month().plus(3))
    later.save()
    assert "No prices are known before" in clerk.get(address(later)).text


def test_a_solved_bill_has_the_discount_that_every_customer_gets(clerk, plan):
    live_plan("rival", "見本電力")
    plan.requires = Option.objects.get(slug="gas-bundle")
    plan.save()
    discount = {"option": "gas-bundle", "yen": "240"}
    asked = {"solve": "tier-120", "goal": "bill", "other": "rival", "under": "0"}

    page = clerk.get(address(revision_of(plan, discounts=[discount])), asked).text
    assert "¥22.00/kWh is the most" in page  # 240 yen pays for 2 yen on each of 120 kWh.


def test_a_sample_does_not_say_that_no_price_would_do(clerk, draft, sample_of_two):
    asked = {"solve": "amperes", "change": "-90"}
    page = clerk.get(address(draft), asked)
    assert ("Wait for the exact" in page.text, "Even at zero" in page.text) == (True, False)
    press(clerk, page, "exact")
    run_jobs()
    assert "Even at zero" in clerk.get(address(draft), asked).text


def test_a_sample_is_labelled_and_a_job_makes_it_exact(clerk, draft, plan, sample_of_two):
    page = clerk.get(address(draft))
    assert "from a sample: 2 of 3 customers" in page.text
    assert "Revenue rises by about ¥4,320" in page.text
    for _ in range(2):
        progress = press(clerk, page, "exact", HTMX).text
    watch = html.unescape(re.search(r'hx-get="([^"]+)"', progress)[1])
    assert "<progress" in clerk.get(watch, headers=HTMX).text
    assert Job.objects.count() == 1

    run_jobs()

    assert "job-has-moved-on" in clerk.get(watch, headers=HTMX).text
    page = client_of(Role.EDITOR).get(address(draft)).text
    assert ("Revenue rises by ¥4,320" in page, "are exact" in page) == (True, True)
    assert "見本" not in str(list(Job.objects.values()))
    assert "have changed since" not in page
    customer_on(plan, 120)
    page = clerk.get(address(draft))
    assert "have changed since" in page.text
    press(clerk, page, "exact")
    run_jobs()
    assert "Revenue rises by ¥5,760" in clerk.get(address(draft)).text


def test_a_price_solved_on_a_sample_is_saved_only_once_exact(clerk, draft, sample_of_two):
    asked = {"solve": "amperes"}
    page = clerk.get(address(draft), asked)
    assert ("about ¥2" in page.text, "Save them in the draft" in page.text) == (True, False)
    press(clerk, page, "exact")
    run_jobs()
    saved = press(clerk, clerk.get(address(draft), asked), "save")
    assert abs(draft.ampere_prices.first().yen - 780) < 1
    assert "Revenue stays the same" in saved.text


def test_other_prices_end_the_job_for_the_last(clerk, draft, sample_of_two):
    for price in ("22", "23"):
        press(clerk, clerk.get(address(draft), {"p-tier-120": price}), "exact")
    assert list(Job.objects.values_list("status", flat=True)) == ["queued", "cancelled"]
    press(clerk, clerk.get(address(draft), {"p-tier-top": "31"}), "save")
    run_jobs()
    assert not Job.objects.exclude(status="cancelled").exists()
    assert "from a sample" in clerk.get(address(draft), {"p-tier-120": "23"}).text


@pytest.mark.parametrize("as_a_job", [False, True])
def test_the_export_has_every_point_as_text(with_customers, draft, plan, as_a_job, monkeypatch):
    monkeypatch.setattr("simulator.views.desk.jobs._MOST_ROWS_AT_ONCE", 1 if as_a_job else 9)
    customer_on(plan, None)
    page = with_customers.get(address(draft), {"p-tier-120": "22"})
    assert "=見本 &lt;b&gt;一郎" in page.text

    response = press(with_customers, page, "export", {"Sec-Fetch-Mode": "navigate"})
    if as_a_job:
        run_jobs()
        response = with_customers.get(file := f"{response.redirect_chain[0][0]}file/")

    rows = list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))
    assert [row["Change in bills"] for row in rows] == ["2880", "2880", "2880", ""]
    assert [row["kWh a year"] for row in rows] == ["1800", "3120", "4920", ""]
    assert rows[3]["Area"] == "Tokyo area"
    assert rows[3]["Year priced"].startswith(f"The bills of {next_month().plus(1).first_day:%b %Y}")
    assert rows[3]["Fuel and market prices"] == "Fuel and market prices as they stand"
    assert not rows[0]["Name"].startswith("=")
    assert rows[3]["Why not priced"] == "No usage is recorded for this supply point."
    if as_a_job:
        group_of(Role.SALES_REP).permissions.remove(
            Permission.objects.get(codename="view_supplypoint")
        )
        assert with_customers.get(file).status_code == 403
