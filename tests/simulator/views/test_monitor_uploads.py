"""What the page, the desk and the API say of a home monitor's file."""

from urllib.parse import parse_qs

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from simulator.comparison.links import query_of
from simulator.comparison.stated_usage import MeterFile
from simulator.models import Upload
from tests.support.customers import customer
from tests.support.desk import HTMX, OnThePhone
from tests.support.meter_samples import as_csv
from tests.support.monitor_samples import BOUGHT, SOLD, TIMES, aiseg, table

pytestmark = pytest.mark.django_db
# It runs from 10:00 on 31 March to 10:30 on 1 April, so neither edge tells starts from ends.
PART_OF_TWO_DAYS = table("日時,買電量,売電量", BOUGHT[20:70], SOLD[20:70], times=TIMES[20:70])
ASSUMED = "They were read as starts."


@pytest.fixture
def visitor():
    return Client(HTTP_ACCEPT_LANGUAGE="en")


def file_of(rows):
    return SimpleUploadedFile("monitor.csv", as_csv(rows))


def usage(visitor, rows, query=""):
    return visitor.post(f"/api/v1/usage{query}", as_csv(rows), content_type="text/csv")


def test_the_page_gives_each_flow_and_its_column_but_no_name_from_the_file(visitor):
    page = visitor.post("/compare/upload/", {"files": file_of(aiseg())}, follow=True)
    for said in (
        "2026: 32 kWh.",
        "Sold: 8 kWh.",
        "Generated: 14.4 kWh.",
        "Read as power bought: “主幹買電” (column 5)",
        "Figures left out: “消費電力量” (column 9), column 11",
        "Wh were converted to kWh.",
    ):
        assert said in page.text
    assert "見本家" not in page.text
    details = visitor.get(f"/compare/readings/?{page.context['inputs'].query}")
    assert "<dt>Power sold</dt><dd>8 kWh</dd>" in details.text


def test_the_times_are_switched_in_the_address_until_another_file_comes(visitor):
    url = visitor.post("/compare/upload/", {"files": file_of(PART_OF_TWO_DAYS)}).url
    assert ASSUMED in visitor.get(url).text

    edit = visitor.get(f"{url}&stamps=end&shown-upload=", headers=HTMX)
    assert 'id="part-upload"' in edit.text
    assert ASSUMED not in edit.text
    inputs = edit.context["inputs"]
    reloaded = visitor.get(f"/?{inputs.query}").context["inputs"].metered.readings
    for readings in (reloaded, reloaded.sold):
        assert str(readings.start_of(readings.first)) == "2026-03-31 09:30:00"
    assert parse_qs(query_of(inputs.scenario))["stamps"] == ["end"]

    again = visitor.post(f"/compare/upload/?{inputs.query}", {"files": file_of(aiseg())})
    assert "stamps" not in again.url


def test_a_scenario_stored_without_the_switch_leaves_it_to_the_reader():
    assert MeterFile.model_validate({"kind": "file", "upload": "key"}).stamps is None


def test_the_desk_keeps_the_switch_and_exports_what_was_sold(rep):
    caller = customer()
    phone = OnThePhone(rep, answer=caller.pk)
    assert ASSUMED in phone.send("upload", files=file_of(PART_OF_TWO_DAYS)).text
    del phone.typed["files"]
    phone.send(mode="file", upload=Upload.objects.get().key, stamps="end")
    assert "read as the end of its interval" in phone.reload()
    assert phone.quote().frozen["contracts"][0]["inputs"].count("stamps=end") == 1
    (exported,) = rep.get(reverse("desk:personal-data", args=[caller.pk])).json()["meter_readings"]
    assert exported["sold"]["2026-03-31T10:00:00"] == "0.6"


def test_the_api_gives_each_flow_and_its_column(visitor):
    answer = usage(visitor, aiseg()).json()
    assert answer["months"] == {"2026-03": "16", "2026-04": "16"}
    sold = {"months": {"2026-03": "4", "2026-04": "4"}, "total_kwh": "8", "missing_intervals": 0}
    assert (answer["sold"], answer["generated"]["total_kwh"]) == (sold, "14.4")
    bought = {"read_as": "bought", "axis": "column", "number": 5, "word": "主幹買電"}
    assert answer["columns"][0] == bought
    assert answer["columns"][-1] == {"read_as": None, "axis": "column", "number": 13, "word": None}


def test_the_api_says_what_it_assumed_of_the_times_and_takes_a_correction(visitor):
    assumed = usage(visitor, PART_OF_TWO_DAYS).json()
    told = usage(visitor, PART_OF_TWO_DAYS, "?stamps=end").json()
    assert (assumed["stamps"], assumed["stamps_assumed"]) == ("start", True)
    assert (told["stamps"], told["stamps_assumed"]) == ("end", False)
    # The 0.3 kWh stamped at midnight moves into March.
    assert (assumed["months"]["2026-03"], told["months"]["2026-03"]) == ("8", "8.3")
    assert usage(visitor, PART_OF_TWO_DAYS, "?stamps=middle").status_code == 422
