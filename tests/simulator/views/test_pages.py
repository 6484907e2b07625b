"""The comparison's pages, without a browser."""

from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.catalogue import files
from billing.models import FuelPrice
from billing.prices.sheets import PriceSheet
from simulator.comparison import links
from simulator.models import Appliance, Upload
from simulator.views.examples import EXAMPLES

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true"}
BASE = {
    "start": "2027-01",
    "shown-area": "13",
    "shown-contract": "tokyo home gas-bundle night-storage",
    "prefecture": "13",
}
FLAT_260 = {"mode": "months"} | {f"m{number}": "260" for number in range(1, 13)}
DETAILS = ["advice", "fuel", "side-by-side", "year/tepco-juryo-b"]
METER_FILE = "お客さま番号,年月日,ご使用量\n" + "".join(
    f"12345-67890,2026/01/{day:02} {slot // 2:02}:{slot % 2 * 30:02},0.5\n"
    for day in range(1, 32)
    for slot in range(48)
)


@pytest.fixture
def live(client):
    return lambda **inputs: client.get("/", BASE | inputs, headers=HTMX)


def problems(response):
    return {problem.field_id: problem.message for problem in response.context["problems"]}


def current(response):
    return response.context["results"].comparison.current


def test_the_page_opens_with_a_result(client):
    response = client.get("/")
    assert 'class="headline' in response.text
    assert current(response).plan.slug == "tepco-juryo-b"


def test_the_answer_says_whether_the_use_is_an_estimate(live):
    assert "Your use is 3,120 kWh a year." in live(**FLAT_260).text
    assert "Your use is estimated at" in live(kwh="260").text
    assert "Your use is estimated at" in live(**FLAT_260, **{"x0-kind": "ev"}).text


def test_a_change_swaps_the_results_and_puts_the_inputs_in_the_url(live, client):
    response = live(**FLAT_260)

    assert "<html" not in response.text and "<select" not in response.text
    assert 'type="text"' not in response.text
    assert "HX-Request" in response["Vary"]
    assert "¥114,732" in response.text  # 12 × 9,561
    assert "¥114,732" in client.get(response["HX-Push-Url"]).text


@pytest.mark.parametrize("inputs", [{}, {"mode": "appliances"}, {"x0-kind": "ev"}, {"mode": "yen"}])
def test_a_warm_change_makes_one_query(live, django_assert_num_queries, inputs):
    live(**inputs)
    with django_assert_num_queries(1):
        live(kwh="300", **inputs)


def test_a_saved_change_shows_on_the_next_request(live):
    before = current(live(**FLAT_260)).annual
    FuelPrice.objects.create(bill_month="2027-12", crude=1, lng=1, coal=130_770)  # the base price
    assert current(live(**FLAT_260)).annual == before - 8475 + 9861  # December without its −5.33


def test_an_edited_appliance_shows_on_the_next_request(live):
    inputs = {"mode": "appliances", "a0-kind": "router"}
    assert current(live(**inputs)).bills[0].kwh == 9  # 12 W for 31 days
    router = Appliance.objects.get(slug="router")
    router.watts = 100
    router.save()
    assert current(live(**inputs)).bills[0].kwh == 74


def test_full_width_input_gives_the_same_result(live):
    assert current(live(kwh="１，２００ｋＷｈ", amperes="４０Ａ")).annual == (
        current(live(kwh="1200", amperes="40")).annual
    )


@pytest.mark.parametrize(
    ("inputs", "field", "cause"),
    [
        ({"kwh": "abc"}, "kwh", "not a number"),
        ({"where": "10"}, "where", "all 7 digits"),
        ({"where": "Atlantis"}, "where", "a prefecture"),
        ({"k3": "x"}, "k3", "not a number"),
        ({"kwh": "1e999999"}, "kwh", "not a number"),
        ({"kwh": "-5"}, "kwh", "from 0 to 50,000"),
        ({"amperes": "35"}, "amperes", "35"),
        ({"prefecture": "48"}, "prefecture", "48"),
        ({"start": "9999-01"}, "start", "year must be"),
        ({"current": "nothing"}, "current", "no plan"),
        ({"sheet": "%%%"}, "current", "damaged"),
        ({"options": "free-power"}, "options", "free-power"),
        ({"supply": "power", "kw": "2.5"}, "kw", "whole number"),
        ({"night": "101"}, "night", "from 0 to 100"),
        (FLAT_260 | {"m7": "x"}, "m7", "not a number"),
        ({"mode": "yen", "yen": "1"}, "yen", "a bill is from"),
        ({"mode": "yen", "supply": "power", "current": "none"}, "yen", "Choose your current plan"),
        ({"mode": "appliances", "a0-kind": "tv", "a0-count": "1000000"}, "a0-count", "0 to 99"),
        ({"mode": "appliances", "a0-kind": "warp-drive"}, "a0-count", "no longer listed"),
        ({"mode": "appliances", "shown-appliances": "yes"}, "a-pick", "at least one"),
        ({f"x{row}-kind": "tv" for row in range(41)}, "x-pick", "up to 40"),
        ({"mode": "file", "upload": "x" * 32}, "upload", "Upload the file again"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_the_last_result(live, client, inputs, field, cause):
    response = live(**inputs)

    assert cause in problems(response)[f"id_{field}"]
    assert 'id="results"' not in response.text
    assert cause in client.get("/", BASE | inputs).text
    if field != "prefecture":  # What was typed outlasts a reload, even though it is wrong.
        assert cause in client.get(response["HX-Push-Url"]).text


NAMES = "prefecture area supply amperes kva kw current sheet options all_electric night start mode"
NAMES += " kwh month yen yen_month m1 people dwelling upload reading_day preset a0-kind a0-name"
NAMES += " where k1 as_metered shown-way shown-contract earlier sheet_for unmatched z side_bill"
NAMES += " a0-watts a-add a-pick a-remove x0-kind x0-hours shown-area shown-months rise plan bill"
WORDS = "0 1 27 47 kansai shop power yen months household appliances file own ev none price-sheet"
WORDS += " 2000-01 2060-12 2021-01 50000 single on"


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.dictionaries(
        st.sampled_from(NAMES.split()), st.sampled_from(WORDS.split()) | st.text(), max_size=4
    ),
    st.sampled_from(["", *(f"compare/{name}/" for name in DETAILS)]),
)
def test_no_query_breaks_a_page(client, inputs, path):
    assert client.get(f"/{path}", inputs).status_code in (200, 302)


def test_another_prefecture_redraws_the_contract_for_its_area(live):
    response = live(prefecture="27", area="tokyo", current="tepco-juryo-b")

    assert current(response).plan.slug == "kepco-juryo-a"
    assert 'value="gas-bundle"' in response.text and 'name="amperes"' not in response.text


def test_an_option_is_offered_only_for_months_in_which_it_changes_something(live):
    assert 'value="direct-debit"' in live(prefecture="27", start="2026-01").text
    assert 'value="direct-debit"' not in live(prefecture="27", start="2027-01").text


def test_the_area_can_be_overridden(live):
    response = live(**{"prefecture": "22", "shown-area": "22", "area": "tokyo"})
    assert current(response).plan.slug == "tepco-juryo-b"


def test_a_link_from_the_first_form_without_javascript_keeps_its_corrected_month(client):
    fields = FLAT_260 | {"mode": "bill", "shown-months": " ".join(["260"] * 12)}
    untouched = client.get("/", BASE | fields | {"recalculate": "1", "kwh": "100", "month": "1"})
    corrected = client.get("/", BASE | fields | {"recalculate": "1", "m1": "777"})

    assert (current(untouched).bills[0].kwh, current(corrected).bills[0].kwh) == (100, 777)


def test_appliances_are_added_and_removed_by_buttons(live):
    rows = {"mode": "appliances", "a0-kind": "tv", "a1-kind": "fridge", "a-pick": "ev"}

    def kinds(**button):
        return [use.slug for use in live(**rows, **button).context["inputs"].appliance_uses]

    assert kinds() == ["tv", "fridge"]
    assert kinds(**{"a-add": "1"}) == ["tv", "fridge", "ev"]
    assert kinds(**{"a-remove": "0"}) == ["fridge"]


@pytest.mark.parametrize("path", ["/", "/compare/advice/", "/compare/side-by-side/"])
def test_an_own_appliances_name_stays_text(client, path):
    inputs = {"mode": "appliances", "a0-kind": "own", "a0-name": '"><b>%(x)s'}
    page = client.get(path, inputs).text
    assert "&quot;&gt;&lt;b&gt;%(x)s" in page and '"><b>%' not in page


def test_typed_prices_can_be_the_current_plan(live):
    sheet = PriceSheet(basic=1000, tiers=[{"price": 40}], adjustments=["tokyo"])
    response = live(sheet=links.encode_sheet(sheet), **FLAT_260)
    assert current(response).annual == 12 * (10_014 + 1086)  # 1,000 + 260 × (40 − 5.33)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: str(example.title))
def test_every_example_is_priced_at_prices_that_held(client, example):
    year = current(client.get(f"/?{example.query}"))
    assert year.annual > 0 and not year.outdated_after
    assert client.get(f"/compare/advice/?{example.query}").status_code == 200


@pytest.mark.parametrize("name", DETAILS)
def test_a_detail_is_a_fragment_for_htmx_and_otherwise_a_page(client, name):
    path = f"/compare/{name}/?{urlencode(BASE)}"
    fragment, page = client.get(path, headers=HTMX).text, client.get(path).text
    assert "<html" not in fragment and fragment.strip() in page


def test_three_plans_stand_side_by_side_line_by_line(client):
    slugs = ["tepco-juryo-b", "eneos-tokyo", "tokyogas-basic", "terasel-tokyo"]
    response = client.get(
        "/compare/side-by-side/", BASE | FLAT_260 | {"plan": slugs, "bill": "2027-03"}
    )
    columns = zip(*(amounts for _label, amounts in response.context["lines"]), strict=True)

    assert [sum(filter(None, column)) for column in columns] == response.context["totals"]
    assert response.context["totals"][0] == 9561 and len(response.context["totals"]) == 3


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_plan_has_a_page(client, language):
    listing = client.get("/plans/").text
    for plan in files.read().plans:
        assert f"/plans/{plan.slug}/" in listing
        page = client.get(f"/plans/{plan.slug}/", headers={"Accept-Language": language}).text
        assert plan.name in page and "/kWh" in page
    assert client.get("/plans/nothing/").status_code == 404


@pytest.mark.parametrize(
    ("place", "plan"), [("５３０－０００１", "kepco-juryo-a"), ("09", "kyuden-juryo-b")]
)
def test_a_number_gives_the_area_and_stays_out_of_the_url(client, place, plan):
    response = client.post(
        "/compare/locate/", BASE | {"mode": "bill", "place": place}, headers=HTMX
    )
    assert current(response).plan.slug == plan
    assert "place" not in response["HX-Push-Url"]


def test_a_split_municipality_is_asked_about(client):
    fuji = {"place": "416-0913"}
    assert "富士市 is split" in client.post("/compare/locate/", fuji).text
    chosen = client.post("/compare/locate/", fuji | {"place-area": "chubu"})
    assert current(chosen).plan.slug == "chubu-juryo-b"


def upload(client):
    file = SimpleUploadedFile("meter.csv", METER_FILE.encode("cp932"))
    return client.post("/compare/upload/?start=2027-01", {"files": file}).url


def test_a_meter_file_is_kept_as_readings_and_read_only_once(client, django_assert_num_queries):
    url = upload(client)
    page = client.get(url)

    assert "744 kWh" in page.text and current(page).bills[1].kwh == 744
    assert b"67890" not in bytes(Upload.objects.get().readings) and "67890" not in page.text
    assert "Use by day and hour" in client.get(url.replace("/?", "/compare/readings/?")).text
    with django_assert_num_queries(2):
        client.get(f"{url}&amperes=40", headers=HTMX)


def test_an_upload_expires_after_a_day(client):
    url = upload(client)
    assert Upload.objects.get().expires_at <= timezone.now() + timedelta(days=1)
    Upload.objects.update(expires_at=timezone.now())

    assert "Upload the file again" in client.get(url).text
    upload(client)
    assert Upload.objects.count() == 1


def test_pasted_cells_that_cannot_be_read_stay_in_the_box(client):
    page = client.post("/compare/upload/", {"pasted": "年月\t使用量\n2026/1\tたくさん"}).text
    assert "たくさん</textarea>" in page and 'class="notice error"' in page


@pytest.mark.parametrize(
    ("option", "ticked", "off"),
    [
        ("Loyalty", {}, [-100]),
        ("all-electric", {}, []),
        ("all-electric", {"all_electric": "on"}, [-100]),
        ("gas-bundle", {}, []),
        ("gas-bundle", {"options": "gas-bundle"}, [-100]),
    ],
)
def test_a_sheets_discount_needs_its_option_in_any_area(live, option, ticked, off):
    discounts = [{"option": option, "yen": 100}]
    sheet = PriceSheet(basic=900, tiers=[{"price": 30}], discounts=discounts)
    response = live(prefecture="47", sheet=links.encode_sheet(sheet), **ticked)
    bill = response.context["results"].comparison.current.bills[0]
    assert [line.amount for line in bill.lines if line.code == "discount"] == off
