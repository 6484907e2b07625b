"""A publisher reads what a revision would do, and solves for a price before publishing it."""

from playwright.sync_api import expect

# Each of 400 homes at 30 A uses more than 120 kWh in every month.
SET_UP = """
from django.contrib.auth.models import User
from billing.roles import Role, group_of
from tests.support.effect import customer_on, live_plan
user = User.objects.create_user("clerk", password="only-a-test", is_staff=True)
user.groups.add(group_of(Role.PUBLISHER))
plan = live_plan()
from django.db import transaction
with transaction.atomic():
    for kwh in range(130, 530):
        customer_on(plan, kwh)
"""
TYPE_AND_LOOK = """async () => {
  document.getElementById("id_size").dispatchEvent(new Event("input", { bubbles: true }));
  await new Promise((done) => setTimeout(done));
  return getComputedStyle(document.querySelector("#save button")).visibility;
}"""


def test_a_publisher_revises_reads_the_effect_solves_and_publishes(
    server, open_page, assert_accessible
):
    server.shell(SET_UP)
    page = open_page("/admin/billing/priceversion/?q=test-plan")
    page.get_by_label("Username").fill("clerk")
    page.get_by_label("Password").fill("only-a-test")
    page.get_by_role("button", name="Log in").click()
    page.locator("#result_list").get_by_role("link", name="試験プランB").click()
    page.get_by_role("link", name="Revise").click()
    month = page.get_by_label("First bill month").input_value()
    page.get_by_label("Grade").select_option("one-source")
    page.get_by_role("button", name="Start a draft").click()
    page.fill("#id_tiers-0-price", "21")
    page.get_by_role("button", name="Save and review").click()

    def total():
        bill = {"plan": "test-plan", "month": month, "contract": {"amperes": 30}, "kwh": 100}
        return server.post("bill", bill)["total"]

    before, headline = total(), page.locator(".headline")
    page.get_by_role("link", name="See what these prices would do").click()
    expect(page.locator("#basis-of-figures")).to_contain_text("from a sample: 300 of 400")
    expect(headline).to_contain_text("Revenue rises by ¥576,000 a year")  # 400 × 12 × 120 kWh
    expect(page.locator("#wins")).to_contain_text("(regulated)")
    assert_accessible(page)

    page.get_by_label("Energy charge, first 120 kWh").fill("２２")
    expect(headline).to_contain_text("Revenue rises by about ¥1,150,000")
    # The button is for the figures on show, so it goes as soon as anything else is typed.
    assert page.evaluate(TYPE_AND_LOOK) == "hidden"
    page.get_by_label("Price to solve for").select_option(label="Basic charge, per 10 A")
    page.reload()
    save = page.get_by_role("button", name="Save them in the draft")
    expect(save).to_be_visible()
    expect(headline).to_have_text("Revenue stays the same.")
    # The tier takes 240 yen more, so 30 A must cost that much less.
    expect(page.locator("#solution")).to_contain_text("Basic charge, per 10 A: ¥220.00 a month")
    page.set_viewport_size({"width": 375, "height": 700})
    assert_accessible(page)
    save.dblclick()

    expect(page.get_by_text("The draft is saved.")).to_be_visible()
    page.get_by_role("link", name="Go on to the review").click()
    publish = page.get_by_role("button", name="Publish")
    expect(publish).to_be_visible()
    for box in page.get_by_label("I have read the warnings").all():
        box.check()
    publish.click()
    expect(page.get_by_text("The prices are published.")).to_be_visible()
    assert total() == before + 100 * 2 - 240
