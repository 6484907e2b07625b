"""Staff store a special contract's prices, and only staff can see them."""

import pytest
from django.urls import reverse

from billing.prices.contract_sheets import SHEET_TYPES, example_sheets
from simulator.models import ContractPrices

ADD = reverse("admin:simulator_contractprices_add")
PAGE = "/tools/special-contracts/metered-lighting-c/"
TYPED = {
    "name": "Harbour Bakery",
    "type": "metered-lighting-c",
    "metered.fixed": "per_unit",
    "metered.basic_steps.per_unit": "250",
    "metered.tiers.0.price": "28.5円",
    "adjustments.fuel": "tokyo",
}


def test_a_stored_sheet_prices_a_bill_for_staff_only(admin_client, client):
    assert admin_client.post(ADD, TYPED).status_code == 302
    inputs = {
        "sheet.source": f"stored-{ContractPrices.objects.get().pk}",
        "indexes.unit": "0",
        "indexes.levy": "0",
    }
    page = admin_client.get(PAGE, inputs)
    assert page.context["bill"].total == 10 * 250 + 700 * 57 // 2
    assert "Harbour Bakery" in page.text
    assert "Made-up" not in page.text
    for sent in (inputs, {}):
        assert "Harbour Bakery" not in client.get(PAGE, sent).text
    assert "bill" not in client.get(PAGE, inputs).context


def test_an_unsound_sheet_is_refused_with_nothing_lost(admin_client):
    admin_client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    page = admin_client.post(ADD, TYPED | {"metered.tiers.0.price": "cheap"})
    assert "“cheap” is not a number" in page.text
    assert 'value="250"' in page.text
    assert not ContractPrices.objects.exists()


@pytest.mark.parametrize("sheet_type", SHEET_TYPES)
def test_opening_and_saving_a_sheet_changes_nothing(admin_client, sheet_type):
    sheet = example_sheets()[sheet_type]
    stored = ContractPrices.objects.create(name="A", sheet=sheet.as_data())
    url = reverse("admin:simulator_contractprices_change", args=[stored.pk])
    form = admin_client.get(url).context["adminform"].form.prices
    assert admin_client.post(url, {"name": "A", **form.hidden, **form.shown}).status_code == 302
    assert ContractPrices.objects.get().contract_sheet == sheet


def test_a_flat_rate_for_power_needs_no_metered_prices(admin_client):
    rate = {f"per_kw_day.{name}": "1" for name in ("yen", "fuel_base_unit", "levy")}
    admin_client.post(ADD, TYPED | rate | {"type": "temporary-power"})
    assert ContractPrices.objects.get().contract_sheet.metered is None


def test_only_staff_may_redraw_the_fields(admin_client, client):
    url = reverse("admin:simulator_contractprices_fields")
    assert 'name="lamps.0.yen"' in admin_client.post(url, {"type": "flat-lighting"}).text
    assert client.post(url).status_code == 302
