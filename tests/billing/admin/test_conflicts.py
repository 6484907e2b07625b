"""Two people have the same record open, and both save."""

from decimal import Decimal

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.http import QueryDict
from django.utils import timezone
from django.utils.http import urlencode

from billing.admin.base import AuditedAdmin
from billing.admin.merging import Merge
from billing.catalogue import publishing
from billing.models import PriceVersion
from billing.roles import Role, group_of
from simulator.models import Company, Customer
from tests.support.admin_pages import client_of, form_data, member_of
from tests.support.customers import agreed_prices, customer, supply_point
from tests.support.drafts import draft_of, new_plan

pytestmark = pytest.mark.django_db


class Page:
    """A form that stays open while something else happens."""

    def __init__(self, client, address, after='id="content"'):
        self.client, self.address, self.after = client, address, after
        self.data = form_data(client.get(address), after)

    def post(self, typed=None):
        return self.client.post(self.address, self.data | (typed or {}))

    def save(self, typed=None):
        assert self.post(typed).status_code == 302

    def save_twice(self, typed=None):
        """Meets the conflict, and saves what is then shown. Returns what both had changed."""
        self.refused = self.post(typed)
        assert "Someone else changed this record" in self.refused.text
        self.data = form_data(self.refused, self.after)
        self.save()
        return [(each.label, each.value) for each in self.refused.context["merge"].clashes]


@pytest.fixture
def open_page(admin_client):
    admin_client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"

    def open_page(record):
        opts = record._meta
        return Page(admin_client, f"/admin/{opts.app_label}/{opts.model_name}/{record.pk}/change/")

    return open_page


@pytest.fixture
def draft():
    return draft_of(new_plan())  # Its tiers cost 20, 25 and 30.


def tiers_of(version):
    return list(version.tiers.values_list("up_to", "price"))


def test_every_admin_is_guarded():
    assert [
        each for each in admin.site._registry.values() if not isinstance(each, AuditedAdmin)
    ] == []


def test_no_form_takes_a_field_that_was_left_alone_for_one_that_was_changed(open_page, draft):
    supply_point(customer(notes="一行目\n二行目"), usage={"2026-07": 280, "2026-08": 300})
    agreed_prices()
    Company.objects.get_or_create(pk=1, defaults={"name": "架空でんき"})
    tried = 0
    for model, model_admin in admin.site._registry.items():
        if record := model.objects.order_by("pk").last():
            page = open_page(record)
            shown = page.client.get(page.address).context
            if shown["has_change_permission"]:
                rows = [each.formset for each in shown["inline_admin_formsets"]]
                # With every stored value gone, whatever counts as typed is a clash.
                merge = Merge(as_sent(page.data), *emptied(shown["adminform"].form, rows))
                assert merge.clashes == [], model_admin
                tried += bool(merge.taken)
    assert tried > 10


def as_sent(data):
    return QueryDict(urlencode(data, doseq=True))


def emptied(form, formsets):
    for each in (form, *(row for formset in formsets for row in formset.initial_forms)):
        for field in each:
            field.initial = None
    return form, formsets


class TestAccounts:
    def test_a_stale_form_does_not_give_back_a_revoked_right(self, open_page):
        user = member_of(Role.PUBLISHER)
        page = open_page(user)
        user.groups.clear()
        assert page.save_twice({"email": "new@example.com"}) == []
        assert "− 料金公開者" in page.refused.text
        user.refresh_from_db()
        assert (user.email, user.groups.count()) == ("new@example.com", 0)

    def test_nor_when_it_adds_another_group(self, open_page):
        user, rep = member_of(Role.PUBLISHER), group_of(Role.SALES_REP)
        page = open_page(user)
        user.groups.clear()
        clashes = page.save_twice({"groups": [group_of(Role.PUBLISHER).pk, rep.pk]})
        assert clashes == [("Groups", "− 料金公開者 / Tariff publisher")]
        assert list(user.groups.all()) == [rep]

    def test_nor_does_a_groups_form(self, open_page):
        group = group_of(Role.PUBLISHER)
        page = open_page(group)
        group.permissions.remove(Permission.objects.get(codename="publish_priceversion"))
        left = set(group.permissions.all())
        page.save_twice({"name": "料金課"})
        assert (group_of(Role.PUBLISHER).name, set(group.permissions.all())) == ("料金課", left)

    def test_an_account_that_was_closed_stays_closed(self, open_page):
        user = member_of(Role.EDITOR)
        page = open_page(user)
        User.objects.filter(pk=user.pk).update(is_active=False)
        page.save_twice({"first_name": "花子"})
        assert User.objects.filter(first_name="花子", is_active=False).count() == 1

    def test_the_user_logging_in_is_no_conflict(self, open_page):
        user = member_of(Role.EDITOR)
        page = open_page(user)
        User.objects.filter(pk=user.pk).update(last_login=timezone.now())
        page.save({"first_name": "花子"})
        assert User.objects.get(first_name="花子").last_login is not None


class TestRows:
    def test_the_second_to_save_is_told_and_both_changes_are_kept(self, open_page, draft):
        page = open_page(draft)
        Page(client_of(Role.PUBLISHER), page.address).save({"tiers-1-price": "26.55"})
        assert page.save_twice({"tiers-0-price": "22.22"}) == []
        [change] = page.refused.context["changes_meanwhile"]
        assert change.who == "tariff-publisher"
        assert change.differences == [("Yen per kWh", "25.00", "26.55")]
        assert tiers_of(draft)[:2] == [(120, Decimal("22.22")), (300, Decimal("26.55"))]

    def test_what_both_changed_is_named_unless_they_agree(self, open_page, draft):
        page = open_page(draft)
        open_page(draft).save({"tiers-0-price": "21", "tiers-1-price": "26", "grade": "inferred"})
        typed = {"tiers-0-price": "21.0", "tiers-1-price": "27", "grade": "two-sources"}
        assert page.save_twice(typed) == [
            ("Grade", "Inferred prices"),
            ("Tier ≤ 300 kWh: Yen per kWh", "26.00"),
        ]
        assert "You both changed these" in page.refused.text
        assert tiers_of(draft) == [(120, 21), (300, 27), (None, 30)]

    def test_a_second_conflict_keeps_all_three_changes(self, open_page, draft):
        page = open_page(draft)
        open_page(draft).save({"tiers-1-price": "26"})
        page.data = form_data(page.post({"tiers-0-price": "21"}))
        open_page(draft).save({"tiers-1-price": "27", "tiers-2-price": "31"})
        assert page.save_twice() == []
        assert tiers_of(draft) == [(120, 21), (300, 27), (None, 31)]

    def test_rows_that_they_added_or_deleted_stay_so_beside_mine(self, open_page, draft):
        page = open_page(draft)
        draft.tiers.get(up_to=120).delete()
        draft.tiers.create(up_to=50, price=15)
        draft.tiers.create(up_to=100, price=18)
        added = {"tiers-TOTAL_FORMS": "4", "tiers-3-up_to": "500", "tiers-3-price": "28"}
        assert page.save_twice(added | {"tiers-1-price": "26"}) == []
        assert tiers_of(draft) == [(50, 15), (100, 18), (300, 26), (500, 28), (None, 30)]

    def test_typing_in_a_row_that_was_deleted_is_kept(self, open_page, draft):
        page = open_page(draft)
        draft.tiers.get(up_to=120).delete()
        [(label, _what)] = page.save_twice({"tiers-0-price": "22"})
        assert (label, tiers_of(draft)) == ("Tier", [(120, 22), (300, 25), (None, 30)])

    def test_deleting_a_row_that_they_changed_is_named(self, open_page, draft):
        page = open_page(draft)
        draft.tiers.filter(up_to=120).update(price=21)
        clashes = page.save_twice({"tiers-0-DELETE": "on"})
        assert clashes == [("Tier ≤ 120 kWh: Yen per kWh", "21.00")]
        assert tiers_of(draft) == [(300, 25), (None, 30)]

    def test_a_row_that_both_added_is_refused(self, open_page, draft):
        page = open_page(draft)
        draft.tiers.create(up_to=500, price=29)
        added = {"tiers-TOTAL_FORMS": "4", "tiers-3-up_to": "500", "tiers-3-price": "28"}
        page.data = form_data(page.post(added))
        assert "Another row has the same" in page.post().text

    def test_a_page_that_does_not_say_what_it_opened_with_keeps_its_typing(self, open_page, draft):
        page = open_page(draft)
        draft.tiers.create(up_to=500, price=29)
        page.save_twice({"tiers-0-price": "22", "_opened_with": "damaged"})
        assert tiers_of(draft) == [(120, 22), (300, 25), (500, 29), (None, 30)]

    @pytest.mark.parametrize("meanwhile", [publishing.publish, PriceVersion.delete])
    def test_typing_is_shown_when_the_draft_is_gone(self, open_page, draft, meanwhile):
        page = open_page(draft)
        meanwhile(draft)
        refused = page.post({"tiers-0-price": "22.22"})
        assert refused.status_code == 409
        assert ("Yen per kWh", "22.22") in refused.context["typed"]


class TestPriceSheets:
    SECOND_TIER = {"tiers.n": "2", "tiers.0.up_to": "120", "tiers.1.price": "35"}

    @pytest.mark.parametrize("mine_first", [True, False])
    def test_a_new_tier_and_a_new_basic_charge_are_both_kept(self, open_page, mine_first):
        sheet = agreed_prices()
        mine, theirs = [self.SECOND_TIER, {"basic": "1100"}][:: 1 if mine_first else -1]
        page = open_page(sheet)
        open_page(sheet).save(theirs)
        assert page.save_twice(mine) == []
        sheet.refresh_from_db()
        assert sheet.sheet["basic"] == "1100"
        assert sheet.sheet["tiers"] == [{"up_to": 120, "price": "30"}, {"price": "35"}]

    def test_a_list_that_both_changed_is_named_and_not_mixed(self, open_page):
        sheet = agreed_prices()
        page = open_page(sheet)
        open_page(sheet).save(self.SECOND_TIER)
        assert len(page.save_twice({"tiers.0.price": "31"})) == 1
        sheet.refresh_from_db()
        assert sheet.sheet["tiers"] == [{"price": "31"}]


def test_the_desks_form_merges_the_customer_and_the_supply_points():
    caller = customer(address="旧住所")
    leaving, staying = supply_point(caller), supply_point(caller)
    page = Page(client_of(Role.SALES_REP), f"/desk/customers/{caller.pk}/edit/", "<main")
    caller.address, caller.notes = "新住所", "相手のメモ"
    caller.save()
    leaving.delete()
    staying.reading_day = 12
    staying.save()
    typed = {"notes": "私のメモ", "supply_points-1-contract_size": "40"}
    assert page.save_twice(typed) == [("Notes on the customer", "相手のメモ")]
    assert Customer.objects.values_list("address", "notes").get() == ("新住所", "私のメモ")
    assert caller.supply_points.values_list("reading_day", "contract_size").get() == (12, 40)
