"""Someone who thinks of solar, and someone who has it, each get to their answer."""

import re

from playwright.sync_api import expect

START = "/?start=2027-01&prefecture=13&amperes=40&month=mean"


def open_the_section(open_page, kwh, **options):
    page = open_page(START, **options)
    page.fill("#id_kwh", kwh)
    page.wait_for_function("() => !awaitsAnswer")
    expect(page.locator("#equipment-answer")).to_have_count(0)
    page.get_by_text("Solar, a battery, an EV or an EcoCute").click()
    return page, page.locator("#equipment-answer")


def test_someone_who_thinks_of_solar_learns_when_it_pays_and_at_what_size(
    open_page, assert_accessible
):
    page, answer = open_the_section(open_page, "331", width=375, height=667)
    page.get_by_role("radio", name="Thinking of it").check()
    expect(page.get_by_label("Power sold")).to_be_hidden()
    page.get_by_label("Size of the panels").fill("4.7")
    expect(page.locator("#answer")).to_contain_text("4.7 kW of solar would pay back in year")
    expect(page.locator("#answer .equipment-line")).to_be_in_viewport()
    expect(answer).to_contain_text(re.compile(r"use 3[01]% of your solar power"))
    expect(answer.locator(".stages tbody tr")).to_have_count(2)

    page.get_by_label("Price of the solar").fill("300万円")
    expect(answer.locator("h2")).to_have_text("4.7 kW of solar would not pay back in 20 years.")
    page.get_by_label("Price of the solar").fill("100万円")
    page.get_by_label("Battery to add").fill("7")
    expect(answer).to_contain_text("At a price of ¥1,847,000")
    expect(answer).to_contain_text("The battery does not pay")

    page.reload()
    expect(page.get_by_label("Price of the solar")).to_have_value("100万円")
    answer.locator("#equipment-ranges").scroll_into_view_if_needed()
    expect(answer).to_contain_text("The shape of your day is a guess")
    answer.get_by_text("Which size is best?").click()
    expect(answer.locator(".sizes .best")).to_have_count(1)
    answer.get_by_text("See it by the hour").click()
    expect(answer.locator(".chart")).to_have_count(5)
    assert_accessible(page)


def test_someone_who_has_solar_learns_their_income_and_what_follows_fit(
    open_page, assert_accessible
):
    page, answer = open_the_section(open_page, "230")
    my_bills = page.locator(".plan:has(.badge.accent) .annual")
    before = my_bills.inner_text()
    page.get_by_role("radio", name="I have solar").check()
    expect(page.locator("#id_sold_error")).to_contain_text("Enter the kWh that you sold")
    page.get_by_label("Power sold").fill("3,600")
    page.get_by_label("Year of FIT certification").select_option(label="Fiscal 2018")

    expect(answer.locator("h2")).to_contain_text("Selling brings you about ¥93,600 a year")
    expect(answer).to_contain_text("ends around Oct 2028")
    expect(answer).to_contain_text("7 kWh of battery would not pay back in 15 years.")
    expect(page.locator("#basis")).to_contain_text("selling brings in about ¥93,600")
    assert_accessible(page)

    page.locator("#equipment").get_by_role("radio", name="None").first.check()
    expect(answer).to_have_count(0)
    expect(my_bills).to_have_text(before)
    page.reload()
    page.get_by_text("Solar, a battery, an EV or an EcoCute").click()
    page.get_by_role("radio", name="I have solar").check()
    expect(answer.locator("h2")).to_contain_text("about ¥93,600")


def test_a_monitors_file_opens_the_questions_that_follow_from_it(open_page):
    rows = (
        f"2026/05/{day:02} {hour:02}:00,{'0,2' if 10 <= hour < 14 else '0.4,0'}"
        for day in range(1, 32)
        for hour in range(24)
    )
    file = "\n".join(["日時,買電量,売電量", *rows]).encode()
    page = open_page(f"{START}&mode=file")
    page.set_input_files("#id_files", {"name": "hems.csv", "mimeType": "text/csv", "buffer": file})

    expect(page.locator("#part-upload")).to_contain_text("Sold: 248 kWh")
    expect(page.get_by_role("radio", name="I have solar")).to_be_checked()
    page.get_by_label("Year of FIT certification").select_option(label="Fiscal 2018")
    expect(page.locator("#equipment-answer")).to_contain_text("FIT pays you ¥26.00 a kWh.")
