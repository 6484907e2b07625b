from playwright.sync_api import expect

SET_UP = """
from django.contrib.auth.models import User
from billing.roles import Role, group_of
user = User.objects.create_user("clerk", password="only-a-test", is_staff=True)
user.groups.add(group_of(Role.PUBLISHER))
retailer = Retailer.objects.create(name="架空電力")
Plan.objects.create(
    slug="kaku-b", name="架空プランB", retailer=retailer, area="tokyo", contract="amperes",
    fuel_formula=Formula.objects.get(slug="tokyo"),
)
"""
TABLE = """基本料金\t30A\t900円00銭
電力量料金\t最初の120kWhまで\t30円00銭
上記超過\t36円00銭
口座振替割引\t55円"""


def test_a_clerk_pastes_a_plans_prices_and_later_reprices_it(server, open_page):
    def total(month):
        bill = {"plan": "kaku-b", "month": month, "contract": {"amperes": 30}, "kwh": 200}
        return server.post("bill", bill)["total"]

    server.shell(SET_UP)
    page = open_page("/admin/billing/plan/?q=kaku-b")
    page.get_by_label("Username").fill("clerk")
    page.get_by_label("Password").fill("only-a-test")
    page.get_by_role("button", name="Log in").click()
    page.locator("#result_list").get_by_role("link", name="架空プランB").click()
    page.get_by_role("link", name="Paste a price table").click()
    page.get_by_label("First bill month").fill("2026-05")
    page.get_by_label("Grade").select_option("one-source")
    page.get_by_label("Price table").fill(TABLE)
    page.get_by_role("button", name="Read the table").click()
    expect(page.locator(".pasted-lines tr", has_text="上記超過")).to_contain_text("¥36.00/kWh")
    page.get_by_role("button", name="Make the draft").click()
    expect(page.locator(".pasted-misses")).to_contain_text("口座振替割引")
    page.get_by_role("button", name="Save and review").click()
    publish = page.get_by_role("button", name="Publish")
    expect(publish).to_be_visible()
    expect(page.locator(".pasted-misses")).to_contain_text("口座振替割引")
    for box in page.get_by_label("I have read the warnings").all():
        box.check()
    publish.click()
    expect(page.get_by_text("The prices are published.")).to_be_visible()
    may, june = total("2026-05"), total("2026-06")

    page.goto("/admin/billing/plan/?q=kaku-b")
    page.locator(".action-select").check()
    page.locator("select[name=action]").select_option("reprice")
    page.locator("button[name=index]").click()
    page.get_by_label("Per 10 A or per kVA").fill("+80")
    page.get_by_label("Per kWh").fill("-0.05")
    page.get_by_label("First bill month").fill("2026-06")
    page.get_by_role("button", name="Make the drafts").click()
    expect(page.locator(".batch-draft tr", has_text="30 A").first).to_contain_text("+240.00")
    page.get_by_label("I have checked these figures").check()  # It starts in the past.
    page.get_by_role("button", name="Publish all").click()
    expect(page.get_by_text("Drafts published: 1.")).to_be_visible()
    assert (total("2026-05"), total("2026-06")) == (may, june + 3 * 80 - 10)
