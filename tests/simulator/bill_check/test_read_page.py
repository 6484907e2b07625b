from urllib.parse import parse_qsl, urlsplit

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.bills import NAME, SLIP, pdf

pytestmark = pytest.mark.django_db


@pytest.fixture
def read(client):
    return lambda text="", **more: client.post("/check/read/", {"text": text, **more}, follow=True)


def rows(page):
    return dict(page.context["form"].rows)


def test_a_whole_bill_is_checked_at_once(read):
    page = read(SLIP)
    assert "matches to the yen" in page.text
    assert "Please confirm" in page.text
    assert "This example" not in page.text
    assert list(rows(page).values())[2:] == ["40 A", "Aug 2026", "374 kWh", "¥12,093"]


def test_a_pdf_is_checked(read):
    assert "matches to the yen" in read(file=SimpleUploadedFile("bill.pdf", pdf())).text


def test_only_the_figures_leave_the_request(client):
    with CaptureQueriesContext(connection) as queries:
        response = client.post("/check/read/", {"text": SLIP})
    assert dict(parse_qsl(urlsplit(response.url).query)) == {
        "read": "done",
        "area": "tokyo",
        "plan": "tepco-juryo-b",
        "amperes": "40",
        "month": "2026-08",
        "kwh": "374",
        "total": "12093",
    }
    assert [each for each in queries if not each["sql"].startswith("SELECT")] == []
    assert not response.cookies


@pytest.mark.parametrize(
    ("left_out", "waiting"),
    [
        (["ご契約 40A"], ["Amperage"]),
        (["ご契約種別 従量電灯B"], ["Plan on the bill"]),
        (["東京電力", "03-"], ["Prefecture", "Plan on the bill"]),
        (["請求予定金額 12,093円"], ["Total on the bill"]),
    ],
)
def test_no_default_stands_in_for_what_was_not_read(read, client, left_out, waiting):
    lines = [line for line in SLIP.splitlines() if not any(each in line for each in left_out)]
    page = read("\n".join(lines))
    assert (page.context["waiting"], page.context["answered"]) == (waiting, False)
    assert "Not read" in page.text

    form = page.context["form"]
    again = client.get("/check/", form.hidden | form.shown)
    assert (again.context["waiting"], rows(again)) == (waiting, {})


def test_another_area_does_not_bring_its_standard_plan(client):
    inputs = {"read": "edited", "area": "kyushu", "area-of": "13", "plan": "tepco-juryo-b"}
    form = client.get("/check/", inputs).context["form"]
    assert (form.area, form.plan) == ("kyushu", None)


def test_an_unlisted_plan_is_said_and_the_rest_filled_in(read):
    page = read(SLIP.replace("従量電灯B", "プレミアムS"))
    shown = page.context["form"].shown
    assert "not among those that we list" in page.text
    assert [shown[name] for name in ("plan", "amperes", "kwh")] == ["", "40", "374"]


def test_time_bands_are_filled_in_or_asked_for(read):
    text = "関西電力 はぴeタイムR 6kW\n2026年7月分\nご使用量 600kWh\nご請求金額 15,000円\n"
    bands = "デイタイム夏季 20kWh\nデイタイムその他季 30kWh\nリビング 250kWh\nナイト 300kWh"
    assert rows(read(text))["Use by time band"] == ""
    page = read(text + bands)
    assert (rows(page)["Night-time"], page.context["answered"]) == ("300 kWh", True)


def test_a_link_to_the_reader_shows_no_example(client):
    page = client.get("/check/read/", follow=True)
    assert page.redirect_chain == [("/check/?read=1", 302)]
    assert not page.context["answered"]
    assert "prominent" in page.text


@pytest.mark.parametrize(
    ("file", "cause"), [(None, "No plan, month, kWh or total"), (b"%PDF-", "both text and a file")]
)
def test_refused_text_stays_in_its_box(read, file, cause):
    page = read(f"<{NAME}>", **({"file": SimpleUploadedFile("a.pdf", file)} if file else {}))
    assert cause in page.text
    assert f"&lt;{NAME}&gt;</textarea>" in page.text


def test_an_address_with_nonsense_in_it_still_opens(client):
    nonsense = dict.fromkeys(["area", "plan", "month", "total", "kw", "kwh_by_band.x"], "<x>")
    page = client.get("/check/", {"read": "done", **nonsense})
    assert (page.status_code, "<x>" in page.text) == (200, False)
