import json

import pytest
from django.apps import apps
from django.contrib.admin.models import ADDITION, LogEntry

from simulator.customers.privacy import HOLDINGS, erase, personal_data
from simulator.models import Customer, DoNotCall
from tests.support.customers import TOKYO_POINT, agreed_prices, customer, supply_point

pytestmark = pytest.mark.django_db
TRACES = ("消田", "旧姓", "けした", "keshita@", "秘密町", TOKYO_POINT, "GONE-1", "0000-1111")


@pytest.fixture
def leaver(admin_user):
    saved = customer("旧姓 花子", number="GONE-1", phone="03-0000-1111", address="秘密町")
    saved.name, saved.kana, saved.email = "消田 花子", "ケシタ ハナコ", "keshita@example.com"
    saved.phone, saved.do_not_call = "090-2222-3333", True
    saved.save()
    agreed = agreed_prices("消田様 特約")
    supply_point(saved, number=TOKYO_POINT).delete()
    supply_point(saved, None, agreed_prices=agreed, usage={"2026-08": 321})
    for record in (saved, agreed):
        LogEntry.objects.log_actions(admin_user.pk, [record], ADDITION)
    return saved


def traces_left():
    stored = repr([list(model._base_manager.values_list()) for model in apps.get_models()])
    return [trace for trace in TRACES if trace in stored]


def test_the_export_has_earlier_values_and_nobody_elses(leaver):
    customer("他人 太郎")
    text = personal_data(leaver)
    data = json.loads(text)
    assert [each["name"] for each in data["customer"]["history"]] == ["旧姓 花子", "消田 花子"]
    assert data["supply_points"]["records"][0]["usage"] == {"2026-08": 321}
    assert data["do_not_call"][0]["phone"] == "09022223333"
    assert TOKYO_POINT in text
    assert "他人" not in text


def test_erasure_leaves_no_trace_in_any_table(leaver):
    other = supply_point(customer("他人 太郎"))
    assert traces_left() == list(TRACES)
    erase(leaver)
    assert traces_left() == []
    assert (other.history.count(), other.customer.history.count()) == (1, 1)


def test_deleting_in_the_admin_erases(leaver, admin_client):
    admin_client.post(f"/admin/simulator/customer/{leaver.pk}/delete/", {"post": "yes"})
    assert traces_left() == []


def test_deleting_several_in_the_admin_erases(leaver, admin_client):
    chosen = {"action": "delete_selected", "_selected_action": leaver.pk, "post": "yes"}
    admin_client.post("/admin/simulator/customer/", chosen)
    assert traces_left() == []


def test_the_number_stays_blocked_after_erasure_and_a_new_secret_key(leaver, settings):
    erase(leaver)
    settings.SECRET_KEY = "another"
    assert DoNotCall.blocks("09022223333")
    assert customer(phone="090-2222-3333").do_not_call


def test_every_model_that_points_to_a_customer_is_exported_and_erased():
    links = Customer._meta.get_fields(include_hidden=True)
    models = {link.related_model for link in links if link.auto_created and link.is_relation}
    live = {getattr(model, "instance_type", model) for model in models}
    assert live - {holding.model for holding in HOLDINGS} == set()
