"""Many plans share a name, so every list of them has to say whose each is."""

import re

import pytest
from django.db import connection
from django.forms import ModelChoiceField
from django.test.utils import CaptureQueriesContext

from billing.admin.plan_pickers import group_plans
from billing.models import Plan
from tests.support.customers import customer, supply_point
from tests.support.drafts import new_plan, published

pytestmark = [pytest.mark.django_db, pytest.mark.whole_catalogue]


@pytest.mark.parametrize(
    "address",
    [
        "/admin/billing/priceversion/add/",
        "/admin/simulator/customer/add/",
        "/admin/simulator/supplypoint/add/",
        "/desk/customers/new/",
    ],
)
def test_a_select_groups_plans_and_tells_them_apart_with_no_query_for_each(admin_client, address):
    def load():
        with CaptureQueriesContext(connection) as made:
            return admin_client.get(address).text, len(made)

    published(new_plan("first"))
    load()
    _page, queries = load()
    published(new_plan("namesake"))
    Plan.objects.filter(slug="namesake").update(area="kansai")
    load()
    page, queries_with_one_more = load()
    select = re.search(r'<select name="[^"]*plan".*?</select>', page, re.S)[0]
    areas = select.split("<optgroup")[1:]
    labels = [(area, name) for area in areas for name in re.findall(">([^<]+)</option>", area)]
    assert len(areas) == 10
    assert len(set(labels)) == len(labels) > 80
    assert select.count(">架空電力 試験プランB") == 2
    assert queries_with_one_more == queries


def test_the_filter_offers_the_plans_in_use_with_their_retailers(admin_client):
    plan = published(new_plan()).plan
    supply_point(customer())
    point = supply_point(customer(), plan.slug)
    page = admin_client.get("/admin/simulator/supplypoint/", {"plan__id__exact": plan.pk})
    [offered] = [each for each in page.context["cl"].filter_specs if each.field_path == "plan"]
    assert dict(offered.lookup_choices).keys() == {
        plan.pk,
        Plan.objects.get(slug="tepco-juryo-b").pk,
    }
    assert dict(offered.lookup_choices)[plan.pk] == "架空電力 試験プランB"
    assert list(page.context["cl"].result_list) == [point]


def test_namesakes_get_their_area_or_else_their_identifier():
    plans = [new_plan(slug) for slug in ("east-1", "east-2", "west")]
    Plan.objects.filter(slug="west").update(area="kansai")
    field = ModelChoiceField(Plan.objects.filter(retailer=plans[0].retailer), empty_label=None)
    group_plans(field)
    assert [label for _area, group in field.choices for _key, label in group] == [
        f"架空電力 試験プランB ({mark})" for mark in ("east-1", "east-2", "Kansai area")
    ]
