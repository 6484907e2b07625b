import re

import pytest
from django.contrib.auth.models import Permission, User
from django.utils import translation

from billing.admin.permissions import offered_permissions
from billing.models import PriceVersion
from billing.roles import Role, group_of
from tests.support.admin_pages import form_data
from tests.support.drafts import draft_of, new_plan


def test_a_users_history_has_old_and_new_values(admin_client):
    user = User.objects.create_user("clerk", email="old@example.com")
    address = f"/admin/auth/user/{user.pk}"
    changes = {"email": "new@example.com", "groups": [group_of(Role.PUBLISHER).pk]}
    typed = form_data(admin_client.get(f"{address}/change/")) | changes
    admin_client.post(f"{address}/change/", typed)
    history = admin_client.get(f"{address}/history/").text

    assert "old@example.com → new@example.com" in history
    assert "— → 料金公開者 / Tariff publisher" in history


def offered(client, language):
    page = client.get("/admin/auth/group/add/", headers={"Accept-Language": language})
    return [label for _key, label in page.context["adminform"].form.fields["permissions"].choices]


def test_the_picker_offers_only_what_staff_can_use_in_their_language(admin_client):
    with translation.override("en"):
        labels = offered(admin_client, "en")
    assert {"Price version: change", "Quote: view", "Customer: erase at the desk"} <= set(labels)
    internal = ("Historical", "Tier", "Session", "Content type", "Log entry", "Revision", "Access")
    assert [label for label in labels if label.startswith(internal)] == []
    assert len(labels) == len(set(labels))
    assert [label for label in offered(admin_client, "ja") if re.search("[a-z]{4}", label)] == []


@pytest.mark.parametrize("role", Role)
def test_it_offers_all_that_a_role_has_but_the_rows_of_a_version(db, role):
    others = set(group_of(role).permissions.all()) - set(offered_permissions())
    rows = {relation.related_model for relation in PriceVersion._meta.related_objects}
    unused = {each.codename for each in others if each.content_type.model_class() not in rows}
    assert unused <= {"delete_formula"}


def test_saving_keeps_what_is_held_but_not_offered(admin_client):
    group = group_of(Role.EDITOR)
    group.permissions.add(Permission.objects.get(codename="view_logentry"))
    held, dropped = set(group.permissions.all()), Permission.objects.get(codename="delete_plan")
    address = f"/admin/auth/group/{group.pk}/change/"
    typed = form_data(admin_client.get(address))
    typed["permissions"].remove(str(dropped.pk))
    admin_client.post(address, typed)
    assert set(group.permissions.all()) == held - {dropped}


def test_permission_to_change_a_version_is_enough_to_edit_its_rows(client, db):
    user, draft = User.objects.create_user("clerk", is_staff=True), draft_of(new_plan())
    client.force_login(user)
    address = f"/admin/billing/priceversion/{draft.pk}/change/"
    user.user_permissions.add(Permission.objects.get(codename="view_priceversion"))
    assert "25.00" in client.get(address).text
    assert "tiers-1-price" not in form_data(client.get(address))

    user.user_permissions.add(Permission.objects.get(codename="change_priceversion"))
    added = {"tiers-TOTAL_FORMS": "4", "tiers-3-up_to": "500", "tiers-3-price": "28"}
    edited = {"tiers-0-DELETE": "on", "tiers-1-price": "26"}
    client.post(address, form_data(client.get(address)) | added | edited)
    assert list(draft.tiers.values_list("up_to", "price")) == [(300, 26), (500, 28), (None, 30)]
