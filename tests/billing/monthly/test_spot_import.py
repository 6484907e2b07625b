import io
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.contrib.admin.models import LogEntry
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from billing.catalogue import price_book
from billing.catalogue.market_prices import MISSING
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.models import SpotMonth
from billing.monthly.due import what_is_due
from billing.monthly.importing import Refused
from billing.monthly.spot_coverage import months_lacking
from billing.monthly.spot_files import read_spot_files
from billing.roles import Role
from billing.wording import say
from tests.support.admin_pages import client_of, form_data
from tests.support.spot import HEADER, TOKYO, import_rows, spot_file, spot_rows
from tests.support.workbooks import workbook

JUNE = Month(2025, 6)
LIST = "/admin/billing/spotmonth/"
ROWS = spot_rows("2025-06-12", 2, lambda day, slot: f"{day.day}.{slot:02}")
EXPECTED = [day * 1000 + slot * 10 for day in (12, 13) for slot in range(48)]


def read(*files):
    return read_spot_files((f"{number}.csv", data) for number, data in enumerate(files, 1))


def with_days(write):
    return [[write(date(*map(int, row[0].split("/")))), *row[1:]] for row in ROWS]


def with_cell(row, column, value):
    rows = [list(each) for each in ROWS]
    rows[row][column] = value
    return spot_file(rows)


def tokyo(month=JUNE):
    return price_book().markets[Area.TOKYO].months[month]


def as_excel_has_them():
    rows = with_days(lambda day: datetime.fromordinal(day.toordinal()))
    return workbook([HEADER, *([row[0], *map(float, row[1:])] for row in rows)])


SAVED = {
    "shift-jis": lambda: spot_file(ROWS),
    "utf-8": lambda: spot_file(ROWS, "utf-8-sig"),
    "unicode-text": lambda: spot_file(ROWS, "utf-16", delimiter="\t"),
    "xlsx": as_excel_has_them,
    "short-dates": lambda: spot_file(with_days(lambda d: f"{d.year}/{d.month}/{d.day}")),
    "midnight": lambda: spot_file(with_days(lambda day: f"{day} 00:00:00")),
    "day-numbers": lambda: spot_file(with_days(lambda day: 45820 + day.day - 12)),
    "month-first": lambda: spot_file(with_days(lambda day: f"6/{day.day}/2025")),
    "day-first": lambda: spot_file(with_days(lambda day: f"{day.day}.06.2025")),
    "decimal-commas": lambda: spot_file(ROWS, "utf-8", delimiter=";").replace(b".", b","),
    "newest-first": lambda: spot_file(ROWS[::-1]),
    "columns-moved": lambda: spot_file([row[::-1] for row in ROWS], header=HEADER[::-1]),
    "title-and-source": lambda: spot_file([HEADER, *ROWS, ["出所: JEPX"]], header=["取引結果"]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(form):
    prices = read(SAVED[form]()).prices

    assert prices[JUNE, Area.TOKYO] == [MISSING] * 11 * 48 + EXPECTED + [MISSING] * 17 * 48
    assert {area for _month, area in prices} == set(Area) - {Area.OKINAWA}
    assert set(prices[JUNE, Area.KYUSHU]) == {7770, MISSING}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_cell(3, 0, "2025/06/31"), "1.csv: Row 5: 受渡日: “2025/06/31” is not a date"),
        (with_cell(3, 1, 49), "Row 5: 時刻コード: Enter a number from 1 to 48"),
        (with_cell(3, 1, ""), "Row 5: 時刻コード: “” is not a number"),
        (with_cell(0, TOKYO, "#N/A"), "Row 2: G2: The cell shows the error #N/A"),
        (with_cell(0, TOKYO, "-1"), "Enter a number from 0 to 1,000"),
        (with_cell(0, TOKYO, "1.2345"), "more than 3 decimal places"),
        (spot_file(with_days(lambda day: "6/1/2025")), "cannot be told from the month"),
        (spot_file(ROWS)[:-8], "Row 97: The file ends in the middle of a row"),
        (spot_file([]), "no area prices"),
        (spot_file([row[:4] for row in ROWS], header=HEADER[:4]), "columns are absent"),
        (b"bill_month,crude\n2026-01,1\n", "No header row has the columns: 受渡日, 時刻コード"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_row_and_the_cause(data, message):
    with pytest.raises(Refused) as refused:
        read(data)
    assert message in say(refused.value.problems[0])


@pytest.mark.parametrize(
    ("files", "first_price", "warning"),
    [
        ([with_cell(0, TOKYO, "")], MISSING, "Blank prices: 1."),
        ([with_cell(0, TOKYO, "0")], 0, "Prices of 0 yen: 1."),
        ([spot_file(ROWS), with_cell(0, TOKYO, "5")], 5000, "2.csv: Prices that came twice"),
        ([spot_file(ROWS), with_cell(0, TOKYO, "")], 12000, "2.csv: Blank prices: 1."),
        ([with_cell(1, 0, "2055/06/12")], 12000, "has not been traded yet"),
    ],
)
def test_what_is_odd_is_read_with_a_warning(files, first_price, warning):
    reading = read(*files)
    (note,) = reading.notes

    assert reading.prices[JUNE, Area.TOKYO][11 * 48] == first_price
    assert warning in say(note)


def test_a_month_is_used_once_a_later_file_completes_it(db):
    first = import_rows(spot_rows("2025-06-01", 29))
    assert tokyo().is_mean
    assert "Jun 2025, each area: half hours missing: 48." in say(*first.gaps)

    second = import_rows(spot_rows("2025-06-29", 2, lambda day, slot: "20.00"))
    assert say(second.summary) == "Prices: 432 new, 48 replaced, 384 unchanged."
    assert list(tokyo().prices) == [10_000] * 28 * 48 + [20_000] * 2 * 48


def test_a_day_when_one_market_was_shut_leaves_the_other_areas_whole(db):
    batch = import_rows(spot_rows("2025-06-01", 30, lambda day, slot: "" if day.day == 7 else 9))

    assert tokyo().is_mean
    assert not price_book().markets[Area.KANSAI].months[JUNE].is_mean
    assert "Tokyo area: half hours missing: 48." in say(*batch.gaps)


def test_the_command_saves_every_file_or_none(db, tmp_path):
    good, bad, out = tmp_path / "good.csv", tmp_path / "bad.csv", io.StringIO()
    good.write_bytes(spot_file(spot_rows("2025-06-01", 30)))
    bad.write_bytes(with_cell(3, 1, 49))

    with pytest.raises(CommandError, match=r"Nothing was saved.\nbad.csv: Row 5"):
        call_command("import_spot_prices", good, bad)
    with pytest.raises(CommandError, match="cannot be opened"):
        call_command("import_spot_prices", good, tmp_path / "absent.csv")
    call_command("import_spot_prices", good, "--dry-run", stdout=out)
    assert not SpotMonth.objects.exists()
    assert "2025-06  Prices: 12,960 new" in out.getvalue()

    for _twice in range(2):
        call_command("import_spot_prices", good, stdout=out)
    assert set(tokyo().prices) == {10_000}
    assert out.getvalue().endswith("0 new, 0 replaced, 12,960 unchanged.\nSaved.\n")


@pytest.fixture
def publisher(db):
    return client_of(Role.PUBLISHER)


def preview(client, *files):
    uploads = [SimpleUploadedFile(f"{n}.csv", data) for n, data in enumerate(files, 1)]
    return client.post(f"{LIST}upload/", {"files": uploads, "_preview": "1"})


def listed(client):
    return {row.month: row for row in client.get(LIST).context["months"]}


def test_an_upload_is_previewed_saved_listed_and_removed(publisher):
    halves = [spot_file(spot_rows(first, 15)) for first in ("2025-06-01", "2025-06-16")]
    page = preview(publisher, *halves)
    assert "12,960 new" in page.text
    assert say(listed(publisher)[JUNE].kind) == "Means only"

    for _double_click in range(2):
        done = publisher.post(f"{LIST}upload/", form_data(page), follow=True)
    assert "Saved. Prices: 12,960 new" in done.text
    assert "日本卸電力取引所" in done.text
    june = listed(publisher)[JUNE]
    assert (say(june.kind), june.areas[2].mean) == ("Half hours", Decimal("10.00"))

    question = publisher.get(f"{LIST}remove/", {"month": "2025-06"})
    assert "go back to the month" in question.text
    assert not tokyo().is_mean
    publisher.post(f"{LIST}remove/", form_data(question))
    assert tokyo().is_mean
    assert sorted(each.object_repr for each in LogEntry.objects.all()) == [
        "1.csv, 2.csv",
        "2025-06",
    ]
    assert "1.csv, 2.csv" in publisher.get("/admin/").text


def test_a_preview_is_shown_again_if_it_would_replace_a_colleagues_import(publisher):
    page = preview(publisher, spot_file(spot_rows("2025-06-01", 30)))
    import_rows(spot_rows("2025-06-01", 30, lambda day, slot: "20.00"))

    again = publisher.post(f"{LIST}upload/", form_data(page))
    assert "Someone changed these months" in again.text
    assert set(tokyo().prices) == {20_000}
    publisher.post(f"{LIST}upload/", form_data(again))
    assert set(tokyo().prices) == {10_000}


def test_the_admin_names_what_is_wrong(publisher):
    assert "1.csv: Row 5" in preview(publisher, with_cell(3, 1, 49)).text
    assert "Choose one or more" in preview(publisher).text
    assert "no longer valid" in publisher.post(f"{LIST}upload/", {"prices": "x"}).text
    assert "Tick a month" in publisher.get(f"{LIST}remove/?month=x", follow=True).text


def test_an_editor_may_only_look(db):
    import_rows(ROWS)
    editor = client_of(Role.EDITOR)
    page = editor.get(LIST).text

    assert "1,344 missing" in page
    assert "upload/" not in page
    assert preview(editor, spot_file(ROWS)).status_code == 403
    assert editor.post(f"{LIST}remove/", {"month": "2025-06"}).status_code == 403
    assert client_of(Role.SALES_REP).get(LIST).status_code == 403


@pytest.mark.whole_catalogue
def test_market_prices_are_due_once_a_month_is_over(db):
    def due(today):
        return [say(item.text) for item in what_is_due(today) if item.code == "market"]

    last = max(price_book().markets[Area.TOKYO].months)
    lacking = last.plus(1)
    assert due(lacking.first_day) == []
    assert due(last.plus(2).first_day) == [
        f"Market prices are behind. Months without them: 1, the first being {say(lacking)}."
    ]
    assert not months_lacking(replace(price_book(), plans={}), [lacking])

    import_rows(spot_rows(str(lacking.first_day), lacking.days))
    assert due(last.plus(2).first_day) == []
