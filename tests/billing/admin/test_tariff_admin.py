from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing.admin.versions import VERSION_PANELS
from billing.catalogue import price_book, publishing, store
from billing.engine.periods import Month
from billing.models import Formula, Option, Plan, PriceVersion, Retailer
from billing.parsing.lists import hours_of
from billing.roles import Role, create_groups, group_of
from tests.support.admin_pages import client_of, form_data, submit, url
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
NEXT_MONTH = Month.of(timezone.localdate()).plus(1)
LISTS = ["retailer", "option", "formula", "plan", "priceversion"]


@pytest.fixture
def editor():
    return client_of(Role.EDITOR)


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def live():
    return published(new_plan())


@pytest.fixture
def draft(live):
    draft = publishing.revise(live.plan, NEXT_MONTH, "one-source")
    draft.tiers.filter(up_to=120).update(price="21")
    return draft


def tiers_of(version):
    return list(version.tiers.values_list("up_to", "price"))


class TestDrafting:
    def test_an_editor_enters_a_new_plan_and_a_publisher_publishes_it(self, editor, publisher):
        added = submit(
            editor,
            "/admin/billing/plan/add/",
            retailer=Retailer.objects.first().pk,
            name="新プラン",
            slug="new",
            area="tokyo",
            contract="amperes",
            fuel_formula=Formula.objects.get(slug="tokyo").pk,
            _save="1",
        )
        started = submit(editor, added.url, first_month="令和8年4月", grade="one-source")
        saved = submit(
            editor,
            started.url,
            per_10_amperes="３００円",
            tiers__0__up_to="120kWh",
            tiers__0__price="２０．５",
            tiers__1__price="25",
        )
        assert "new" not in price_book().plans
        assert "other plans come to between" in submit(publisher, saved.url).text  # too cheap
        submit(publisher, saved.url, confirmed="on")
        [version] = price_book().plan("new").versions
        assert version.first_month == Month(2026, 4)
        assert version.tariff.basic.prices[15] == 450
        assert version.tariff.energy.tiers == ((120, Decimal("20.5")), (None, 25))

    def test_a_plan_starts_as_a_copy_of_another(self, editor, live):
        address = f"/admin/billing/plan/add/?copy={live.plan_id}"
        added = submit(editor, address, name="写し", slug="copy", _save="1")
        submit(editor, added.url, grade="inferred")
        copy = PriceVersion.objects.get(plan__slug="copy")
        assert (copy.state, copy.plan.area, tiers_of(copy)) == ("draft", "tokyo", tiers_of(live))

    def test_a_draft_offers_only_the_basic_charge_of_its_contract(self, editor, draft):
        by_size = publishing.revise(new_plan("by-size", "kva"), NEXT_MONTH, "inferred")
        tables = {"ampere_prices-TOTAL_FORMS", "basic_steps-TOTAL_FORMS"}
        assert tables & form_data(editor.get(url(draft))).keys() == {"ampere_prices-TOTAL_FORMS"}
        assert tables & form_data(editor.get(url(by_size))).keys() == {"basic_steps-TOTAL_FORMS"}

    def test_a_price_that_is_typed_wins_over_the_10_a_fill(self, editor, draft):
        submit(editor, url(draft), per_10_amperes="400", ampere_prices__0__yen="1201")
        assert list(draft.ampere_prices.values_list("amperes", "yen")) == [(30, 1201), (40, 1600)]

    @pytest.mark.parametrize(
        ("hours", "spans"),
        [("23時～翌6時", ["23-6"]), ("7時30分 〜 10時、22:00～翌6:00", ["7:30-10", "22:00-6:00"])],
    )
    def test_hours_are_read_as_a_retailer_writes_them(self, hours, spans):
        assert hours_of(hours) == spans

    def test_hours_that_cannot_be_read_are_refused_beside_their_field(self, editor, draft):
        band = {"bands__0__name": "night", "bands__0__price": "20", "bands__0__hours": "夜間"}
        assert "Write hours like" in submit(editor, url(draft), **band).text
        assert not draft.bands.exists()

    def test_tier_limits_can_move_onto_each_other(self, editor, draft):
        submit(editor, url(draft), tiers__0__up_to="300", tiers__1__up_to="500")
        assert tiers_of(draft) == [(300, 21), (500, 25), (None, 30)]

    @pytest.mark.parametrize(
        ("typed", "problem"),
        [
            ({"tiers__1__up_to": "120"}, "Another row has the same"),
            ({"tiers__1__up_to": ""}, "Another row has the same"),
            ({"ampere_prices__1__amperes": "30"}, "Another row has the same"),
            ({"tiers__0__price": "29.805"}, "more than 2 decimal places"),
            ({"tiers__0__price": "-1"}, "Enter a number from 0"),
            ({"tiers__0__price": ""}, "required"),
            ({"block_kwh": "15"}, "needs both"),
            ({"first_month": "2026-13"}, "not a month"),
            ({"last_month": "2020-01"}, "cannot be before"),
        ],
    )
    def test_bad_input_is_explained_and_not_saved(self, editor, draft, typed, problem):
        assert problem in submit(editor, url(draft), **typed).text
        assert tiers_of(draft) == [(120, 21), (300, 25), (None, 30)]

    def test_saving_an_untouched_form_changes_nothing(self, publisher):
        before = store.read()
        formula = Formula.objects.exclude(unconfirmed="").first()
        for record in (formula, Plan.objects.first(), Retailer.objects.first()):
            assert submit(publisher, url(record)).status_code == 302
        assert store.read() == before

    @pytest.mark.parametrize(
        "typed",
        [
            {"base": "0"},
            {"cap": "0"},
            {"alpha": "-1"},
            {"base_unit": "1e9"},
            {"unconfirmed": "㍿" * 100},
        ],
    )
    def test_a_formula_that_the_engine_could_not_take_is_refused(self, publisher, typed):
        before = price_book().formulas["tokyo"]
        response = submit(publisher, url(Formula.objects.get(slug="tokyo")), **typed)
        assert response.context["errors"]
        assert price_book().formulas["tokyo"] == before


class TestPublishing:
    def test_a_draft_with_a_problem_is_not_published(self, publisher, draft):
        draft.tiers.filter(up_to=None).delete()
        assert "has no price" in submit(publisher, url(draft, "review"), confirmed="on").text
        assert PriceVersion.objects.get(pk=draft.pk).is_draft

    def test_a_large_change_needs_confirming(self, publisher, draft):
        draft.tiers.filter(up_to=120).update(price="210")
        assert "unusual price" in submit(publisher, url(draft, "review")).text
        assert PriceVersion.objects.get(pk=draft.pk).is_draft
        submit(publisher, url(draft, "review"), confirmed="on")
        assert PriceVersion.objects.get(pk=draft.pk).state == "published"

    def test_only_what_was_read_is_published(self, publisher, editor, draft):
        read = form_data(publisher.get(url(draft, "review")))
        submit(editor, url(draft), tiers__0__price="22")
        assert "has changed since" in publisher.post(url(draft, "review"), read, follow=True).text
        assert PriceVersion.objects.get(pk=draft.pk).is_draft

    def test_a_new_plan_is_published_only_as_it_was_read(self, publisher, editor):
        draft = draft_of(new_plan())
        read = form_data(publisher.get(url(draft, "review")))
        submit(editor, url(draft.plan), area="kyushu")
        publisher.post(url(draft, "review"), read)
        assert "test-plan" not in price_book().plans

    def test_a_double_click_publishes_once(self, publisher, draft):
        read = form_data(publisher.get(url(draft, "review")))
        answers = [publisher.post(url(draft, "review"), read).url for _click in range(2)]
        assert answers == [url(draft)] * 2
        assert draft.history.filter(state="published").count() == 1

    def test_a_correction_leads_to_the_old_version_and_its_panels(self, publisher, live):
        VERSION_PANELS.append(lambda request, version: f"Used by version {version.pk}")
        try:
            opened = publisher.post(url(live, "correct"))
            saved = submit(publisher, opened.url, tiers__0__price="20.10")
            done = submit(publisher, saved.url)
            assert done.url == url(live)
            assert f"Used by version {live.pk}" in publisher.get(done.url).text
        finally:
            VERSION_PANELS.pop()

    def test_a_version_is_marked_as_checked_and_as_outdated(self, publisher, live):
        assert "future" in submit(publisher, url(live, "checked"), value="2060-01-01").text
        assert "cannot be before" in submit(publisher, url(live, "outdated"), value="2025-01").text
        submit(publisher, url(live, "checked"))
        submit(publisher, url(live, "outdated"), value="2026/6")
        [version] = price_book().plan("test-plan").versions
        assert (version.checked_on, version.last_month) == (timezone.localdate(), Month(2026, 6))
        for address in (url(live), url(live.plan)):
            assert "Checked prices" in publisher.get(address).text

    def test_a_live_formula_changes_only_once_its_effect_is_confirmed(self, publisher):
        # November 2026: (57,000 − 86,100) × 0.183 ÷ 1,000 is −5.33, and × 18.3 is −532.53.
        address = url(Formula.objects.get(slug="tokyo"))
        asked = submit(publisher, address, base_unit="18.3")
        assert "goes from −¥5.33 to −¥532.53" in asked.text and "not sen" in asked.text
        assert price_book().formulas["tokyo"].base_unit == Decimal("0.183")
        token = asked.context["adminform"].form.confirmation.token
        submit(publisher, address, base_unit="18.3", confirmed=token)
        assert price_book().formulas["tokyo"].base_unit == Decimal("18.3")

    def test_so_does_a_live_plans_choice_of_formula(self, publisher, live):
        other = Formula.objects.get(slug="chubu").pk
        assert "past months too." in submit(publisher, url(live.plan), fuel_formula=other).text
        assert price_book().plan("test-plan").formulas[0].slug == "tokyo"

    def test_one_mark_does_not_silently_replace_another(self, publisher, live):
        opened = form_data(publisher.get(url(live, "outdated")))
        publishing.mark_outdated(live, Month(2026, 6))
        assert "Someone else" in publisher.post(url(live, "outdated"), opened).text
        assert price_book().plan("test-plan").versions[0].last_month == Month(2026, 6)

    def test_a_live_plan_keeps_its_identifier_and_a_contract_that_fits(self, publisher, live):
        assert "break the published" in submit(publisher, url(live.plan), contract="kw").text
        submit(publisher, url(live.plan), slug="other", name="改名")
        assert price_book().plan("test-plan").name.ja == "改名"


class TestHistory:
    def test_it_has_who_and_the_old_and_new_values_of_the_record_and_its_rows(self, editor, draft):
        submit(editor, url(draft), grade="inferred", tiers__1__price="26", tiers__2__DELETE="on")
        changes = editor.get(url(draft, "history")).context["changes"]
        assert [each.differences for each in changes if each.who == "tariff-editor"] == [
            [("Yen per kWh", "30.00", "")],
            [("Yen per kWh", "25.00", "26.00")],
            [("Grade", "One source", "Inferred prices")],
        ]

    def test_the_lists_history_has_the_prices_and_names_their_version(self, editor, draft):
        submit(editor, url(draft), tiers__1__price="26")
        newest = editor.get("/admin/billing/priceversion/history/").context["changes"][0]
        assert newest.subject == f"Price version {draft} › Tier ≤ 300 kWh"
        assert newest.differences == [("Yen per kWh", "25.00", "26.00")]

    def test_a_published_versions_history_has_every_price_by_its_label(self, editor):
        charge = {"kind": "per_kwh", "name": "架空の負担金", "price": "1.23"}
        version = published(new_plan(), charges=[charge])
        for address in (url(version, "history"), "/admin/billing/priceversion/history/"):
            changes = editor.get(address).context["changes"]
            assert {each for change in changes for each in change.differences} >= {
                ("Basic charge", "", "900.00"),
                ("Yen per kWh", "", "25.00"),
                ("Kind", "", "Other charge per kWh"),
                ("Yen per kWh", "", "1.23"),
            }

    def test_a_deleted_record_stays_in_the_history_of_its_list(self, publisher):
        option = Option.objects.create(slug="solar", name="<b>太陽光</b>")
        publisher.post(url(option, "delete"), {"post": "yes"})
        page = publisher.get("/admin/billing/option/history/")
        newest = page.context["changes"][0]
        assert (newest.who, newest.differences[0].old) == ("tariff-publisher", "<b>太陽光</b>")
        assert "<b>太陽光" not in page.text

    def test_it_names_a_draft_whose_plan_is_deleted_too(self, editor):
        draft = draft_of(new_plan())
        plan, key = draft.plan, draft.pk
        draft.delete()
        plan.delete()
        changes = editor.get("/admin/billing/priceversion/history/").context["changes"]
        assert (changes[0].subject, changes[0].action) == (f"Price version #{key}", "Deleted")

    def test_there_is_no_reverting(self, publisher, live):
        first = live.plan.history.first().history_id
        live.plan.name = "新名称"
        live.plan.save()
        publisher.post(url(live.plan, f"history/{first}"), {"name": "x"})
        assert Plan.objects.get(pk=live.plan_id).name == "新名称"


class TestPermissions:
    def test_an_editor_cannot_change_what_customers_see(self, editor, live, draft):
        before = store.read()
        seen = [
            live,
            live.plan,
            live.plan.retailer,
            Formula.objects.first(),
            Option.objects.first(),
        ]
        for record in seen:
            assert editor.get(url(record)).status_code == 200
            assert submit(editor, url(record), name="x").status_code == 403
            assert editor.post(url(record, "delete"), {"post": "yes"}).status_code == 403
        for address in (url(draft, "review"), url(live, "checked"), url(live, "outdated")):
            assert editor.post(address, {"confirmed": "on"}).status_code == 403
        for model in ("formula", "option"):
            assert editor.post(f"/admin/billing/{model}/add/").status_code == 403
        submit(editor, url(draft), state="published")
        assert store.read() == before

    def test_an_editor_may_only_read_the_monthly_figures(self):
        rights = group_of(Role.EDITOR).permissions.filter(
            content_type__model__in=["fuelprice", "levy", "subsidy", "publishedunit"]
        )
        assert {each.codename.partition("_")[0] for each in rights} == {"view"}

    def test_an_editor_corrects_and_deletes_drafts(self, editor, live):
        editor.post(url(live, "correct"))
        editor.post(url(live.corrections.get(), "delete"), {"post": "yes"})
        assert list(live.plan.versions.all()) == [live]

    def test_not_even_a_superuser_changes_or_deletes_published_prices(self, admin_client, live):
        assert submit(admin_client, url(live), basic="1").status_code == 403
        assert admin_client.post(url(live, "delete"), {"post": "yes"}).status_code == 403
        action = {"action": "delete_selected", "_selected_action": live.pk, "post": "yes"}
        assert admin_client.post("/admin/billing/priceversion/", action).status_code == 403

    def test_a_formula_is_never_deleted(self, admin_client):
        unused = Formula.objects.get(slug="tokyo")
        unused.pk, unused.slug = None, "unused"
        unused.save()
        assert admin_client.post(url(unused, "delete"), {"post": "yes"}).status_code == 403

    def test_someone_who_may_only_view_can_read_a_draft(self, editor, draft):
        group_of(Role.EDITOR).permissions.set(
            Permission.objects.filter(codename__startswith="view_")
        )
        assert "Save and review" not in editor.get(url(draft)).text
        assert "Sample bills" in editor.get(url(draft, "review")).text

    def test_a_sales_rep_and_a_visitor_reach_no_tariff_page(self, client, live, draft):
        rep = client_of(Role.SALES_REP)
        pages = [
            f"/admin/billing/{name}/{end}" for name in LISTS for end in ("", "add/", "history/")
        ]
        pages += [url(live, step) for step in ("change", "history", "checked", "outdated")]
        for address in (*pages, url(draft, "review"), url(live.plan)):
            assert (rep.get(address).status_code, rep.post(address).status_code) == (403, 403)
            assert client.get(address).url.startswith("/admin/login/")
        assert rep.post(url(live, "correct")).status_code == 403

    def test_migrating_again_keeps_what_staff_did_to_the_groups(self):
        group = group_of(Role.EDITOR)
        group.name = "料金課"
        group.save()
        group.permissions.remove(Permission.objects.get(codename="delete_plan"))
        kept = set(group.permissions.all())
        group_of(Role.SALES_REP).delete()
        create_groups()
        assert (group_of(Role.EDITOR).name, set(group.permissions.all())) == ("料金課", kept)
        assert group_of(Role.SALES_REP) is None


class TestLists:
    @pytest.mark.parametrize("name", LISTS)
    def test_a_list_makes_no_query_per_row(self, editor, name):
        def queries(search):
            with CaptureQueriesContext(connection) as made:
                page = editor.get(f"/admin/billing/{name}/", {"q": search})
            return len(made), page.context["cl"].result_count

        queries("")
        (for_all, rows), (for_none, no_rows) = queries(""), queries("zzzz")
        assert rows > 2 and no_rows == 0
        assert for_all == for_none

    def test_a_search_takes_full_width_letters(self, editor, live):
        found = (
            editor.get("/admin/billing/plan/", {"q": "架空　プランＢ"}).context["cl"].result_list
        )
        assert list(found) == [live.plan]

    def test_plans_are_filtered_by_where_they_stand(self, editor, live):
        publishing.mark_outdated(live, Month(2026, 6))
        waiting = draft_of(new_plan("waiting")).plan
        expected = {
            "live": live.plan,
            "outdated": live.plan,
            "unpublished": waiting,
            "drafts": waiting,
        }
        for standing, plan in expected.items():
            page = editor.get("/admin/billing/plan/", {"q": "架空", "standing": standing})
            assert list(page.context["cl"].result_list) == [plan]

    @pytest.mark.parametrize("key", ["x", "9" * 30, "0"])
    def test_an_unknown_record_is_not_found(self, publisher, key):
        for step in ("review", "checked", "outdated", "history"):
            assert publisher.get(f"/admin/billing/priceversion/{key}/{step}/").status_code == 404
        assert publisher.get(f"/admin/billing/plan/add/?copy={key}").status_code == 200
        assert publisher.get(f"/admin/billing/priceversion/add/?plan={key}").status_code == 200


@pytest.mark.parametrize(
    ("area", "formula", "doubted"),
    [("tokyo", "tokyo", False), ("tokyo", "kansai", True), ("kyushu", "kyushu", True)],
    ids=["the area's own", "another area's", "without the area's island formula"],
)
def test_a_new_plan_with_an_unusual_formula_needs_a_second_look(publisher, area, formula, doubted):
    plan = new_plan()
    plan.area, plan.fuel_formula = area, Formula.objects.get(slug=formula)
    plan.save()
    draft = draft_of(plan, tiers=[{"price": "32"}])
    answer = submit(publisher, url(draft, "review"))
    draft.refresh_from_db()
    assert ("No published plan in this area" in answer.text) == doubted
    assert draft.state == ("draft" if doubted else "published")
