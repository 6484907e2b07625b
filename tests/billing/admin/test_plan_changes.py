from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.catalogue import price_book, publishing
from billing.catalogue.shipping import load_shipped_catalogue
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.models import Formula, Option, Plan, PriceVersion, Retailer
from billing.roles import Role
from tests.support.admin_pages import client_of, confirm, form_data, submit, url
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
PLANS = "/admin/billing/plan/"
LATER = Month.of(timezone.localdate()).plus(2)


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def live():
    return published(new_plan(), basic_by_amperes=None, basic="500")


def stored(plan):
    return Plan.objects.values().get(pk=plan.pk)


class TestPlanForm:
    def test_every_field_but_the_names_and_link_asks_before_a_live_plan_changes(
        self, publisher, live
    ):
        changes = [
            {"retailer": Retailer.objects.first().pk},
            {"area": "kansai"},
            {"use": "power"},
            {"contract": "kva"},
            {"fuel_formula": ""},
            {"island_formula": Formula.objects.get(slug="kyushu-island").pk},
            {"requires": Option.objects.first().pk},
            {"outage_discount": ""},
            {"first_months": "3", "first_months_yen": "500"},
            {"first_months_yen": "", "first_months_percent": "10"},
            *(
                {name: "1"}
                for name in ("points_percent", "cash_back", "term_months", "leaving_fee")
            ),
            *({name: "on"} for name in ("capped", "adjustments_assumed", "closed_to_new")),
            *({name: "on"} for name in ("regulated", "hidden", "withdrawn")),
        ]
        untried = {field.name for field in Plan._meta.fields}.difference(*changes)
        words = {"name", "name_en", "description", "description_en"}
        assert untried == {"id", "slug", "official_url", *words}
        for typed in changes:
            before = stored(live.plan)
            asked = submit(publisher, url(live.plan), **typed)
            assert stored(live.plan) == before, typed
            confirm(publisher, asked)
            assert stored(live.plan) != before, typed

    def test_a_move_says_what_follows_and_a_tick_confirms_only_that_move(self, publisher, live):
        asked = submit(publisher, url(live.plan), area="kansai")
        for said in ("Tokyo area → Kansai area", "leaves the comparisons", "No published plan in"):
            assert said in asked.text
        confirm(publisher, asked, area="chubu")
        assert stored(live.plan)["area"] == "tokyo"

    @pytest.mark.parametrize("typed", [{"area": "kansai"}, {"use": "power"}])
    def test_a_regulated_tariff_keeps_its_area_and_use(self, publisher, typed):
        page = submit(publisher, url(Plan.objects.get(slug="tepco-juryo-b")), **typed)
        assert page.context["adminform"].form.errors.keys() == typed.keys()
        assert 'name="confirmed"' not in page.text

    def test_a_market_plan_cannot_move_to_okinawa(self, publisher):
        spot = {"kind": "spot", "name": "電源料金", "loss": "0.069"}
        plan = published(new_plan(), charges=[spot]).plan
        assert "Okinawa has no market" in submit(publisher, url(plan), area="okinawa").text

    def test_a_plan_that_nobody_sees_changes_freely(self, publisher):
        assert (
            submit(publisher, url(new_plan()), area="kansai", cash_back="5,000円").status_code
            == 302
        )

    def test_leaving_out_the_fuel_formula_is_confirmed_once(self, publisher):
        typed = {"name": "新", "slug": "new", "area": "tokyo", "contract": "amperes"}
        asked = submit(publisher, f"{PLANS}add/", retailer=Retailer.objects.first().pk, **typed)
        assert "makes every bill wrong" in asked.text
        assert not Plan.objects.filter(slug="new").exists()
        confirm(publisher, asked)
        assert submit(publisher, url(Plan.objects.get(slug="new")), name="改").status_code == 302

    def test_offers_reach_the_price_book_and_must_be_whole(self, publisher, live):
        assert (
            "needs its number of months" in submit(publisher, url(live.plan), first_months="3").text
        )
        confirm(
            publisher, submit(publisher, url(live.plan), points_percent="１．５％", leaving_fee="0")
        )
        offers = price_book().plan("test-plan").offers
        assert (offers.points_percent, offers.leaving_fee, offers.term_months) == (
            Decimal("1.5"),
            0,
            None,
        )


class TestInBulk:
    def act(self, client, action, plans):
        asked = client.post(PLANS, {"action": action, "_selected_action": [p.pk for p in plans]})
        sent = form_data(asked) | {"_selected_action": [p.pk for p in asked.context["plans"]]}
        return asked, lambda: client.post(PLANS, sent)

    @pytest.mark.parametrize(
        ("action", "undo", "flag"),
        [("hide", "show", "hidden"), ("withdraw", "restore", "withdrawn")],
    )
    def test_plans_are_taken_away_and_brought_back(self, publisher, live, action, undo, flag):
        def listed():
            return set(publisher.get(PLANS, {"shown": flag}).context["cl"].result_list)

        plans = [live.plan, Plan.objects.get(slug="tepco-juryo-b")]
        asked, go_on = self.act(publisher, action, plans)
        assert "includes a regulated tariff" in asked.text and not listed()
        go_on(), go_on()
        assert listed() == set(plans) and getattr(price_book().plan("test-plan"), flag)
        history = publisher.get(url(live.plan, "history")).context["changes"]
        assert [each.differences[0][1:] for each in history if each.who] == [("No", "Yes")]
        self.act(publisher, undo, plans)[1]()
        assert not listed()

    def test_a_whole_search_is_hidden_at_once(self, publisher, live):
        every = {
            "action": "hide",
            "select_across": "1",
            "index": "0",
            "_selected_action": live.plan_id,
        }
        asked = publisher.post(f"{PLANS}?area__exact=tokyo", every)
        assert set(asked.context["plans"]) == set(Plan.objects.filter(area="tokyo"))

    def test_an_editor_cannot(self, live):
        sent = {"action": "hide", "_selected_action": live.plan_id, "confirmed": "yes"}
        client_of(Role.EDITOR).post(PLANS, sent)
        assert not stored(live.plan)["hidden"]


class TestWithdrawingAVersion:
    def in_force(self):
        return price_book().plan("test-plan").version_for(LATER).id

    def test_the_version_before_holds_on_and_another_can_take_its_month(self, publisher, live):
        later = published(live.plan, LATER)
        assert "from 2026-01 hold on" in publisher.get(url(later, "withdraw")).text
        submit(publisher, url(later, "withdraw"))
        assert self.in_force() == live.pk
        assert "withdrawn before they started" in publisher.get(url(later)).text
        assert later.tiers.count() == 3
        assert published(live.plan, LATER).pk == self.in_force()

    def test_a_withdrawn_correction_does_not_bring_back_the_mistake(self, publisher, live):
        correction = publishing.correct(published(live.plan, LATER))
        publishing.publish(correction)
        under_way = publishing.correct(correction)
        submit(publisher, url(correction, "withdraw"))
        assert self.in_force() == live.pk
        publishing.publish(under_way)
        assert self.in_force() == under_way.pk
        assert PriceVersion.objects.get(pk=correction.pk).state == "withdrawn"

    @pytest.mark.parametrize(
        ("first_day", "last_chance"),
        [(None, date(2026, 11, 30)), (date(2026, 11, 1), date(2026, 10, 31))],
    )
    def test_prices_that_have_started_stay(self, live, first_day, last_chance):
        version = published(live.plan, "2026-12", first_day=first_day)
        with pytest.raises(InputError, match="have started"):
            publishing.withdraw(version, date.fromordinal(last_chance.toordinal() + 1))
        publishing.withdraw(version, last_chance)
        assert self.in_force() == live.pk

    def test_a_plans_only_prices_stay(self, publisher):
        only = published(new_plan(), LATER)
        assert "withdraw the plan itself" in publisher.get(url(only, "withdraw")).text
        publisher.post(url(only, "withdraw"))
        assert self.in_force() == only.pk

    def test_neither_an_editor_nor_a_draft_can(self, publisher, live):
        later, draft = published(live.plan, LATER), draft_of(live.plan, LATER.plus(1))
        assert client_of(Role.EDITOR).post(url(later, "withdraw")).status_code == 403
        publisher.post(url(draft, "withdraw"))
        assert not live.plan.versions.filter(state="withdrawn").exists()

    def test_an_upgrade_does_not_bring_a_shipped_version_back(self):
        shipped = PriceVersion.objects.filter(plan__slug="energia-juryo-a", first_month="2026-12")
        publishing.withdraw(shipped.get(), date(2026, 10, 1))
        load_shipped_catalogue()
        assert shipped.get().state == "withdrawn"
