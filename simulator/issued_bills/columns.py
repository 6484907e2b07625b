"""Finds the tables of bills in a file, and what each of their columns means."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from django.utils import translation

from billing.engine.charges.bands import band_name
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing import tables, typed
from billing.parsing.budget import spend
from billing.parsing.tables import Row, Rows, Table
from billing.wording import say

BAND, OPTION = "kwh_", "option_"
_ALIASES = {
    "plan": "プラン|プラン名|料金プラン|料金プラン名|契約プラン|ご契約プラン"
    "|料金メニュー|メニュー名|契約種別|ご契約種別|plan name",
    "slug": "プランコード|プランID|識別子|plan code|plan id",
    "retailer": "小売電気事業者|電力会社",
    "area": "エリア|供給エリア",
    "month": "請求年月|ご請求年月|請求月|ご請求月|年月|料金年月|対象年月|検針年月|月分"
    "|bill month|billing month",
    "amperes": "契約アンペア|ご契約アンペア|アンペア|アンペア数|契約電流|ampere|amps",
    "kva": "契約kVA",
    "kw": "契約電力|契約kW",
    "contract": "契約|ご契約|契約容量|ご契約容量|contract size",
    "kwh": "使用量|ご使用量|使用電力量|ご使用電力量|電気使用量|電力使用量|電力量|使用量kWh"
    "|合計使用量|usage",
    "total": "請求金額|ご請求金額|請求額|ご請求額|請求金額合計|税込請求金額|合計金額|合計|電気料金"
    "|amount|billed",
    "options": "オプション|割引名|適用割引|適用条件|option",
    "period_start": "前回検針日|previous reading",
    "period_end": "今回検針日|current reading",
    "first_day": "使用期間開始|使用期間開始日|算定期間開始|算定期間開始日",
    "last_day": "使用期間終了|使用期間終了日|算定期間終了|算定期間終了日",
    "supply_start": "供給開始日|需給開始日|入居日",
    "supply_end": "供給終了日|需給終了日|退去日|廃止日",
    "levy_relief_percent": "賦課金減免率|減免率",
    "basic": "基本料金|basic charge",
    "energy": "電力量料金|従量料金|energy charge",
    "adjustment": "燃料費調整額|燃料費等調整額|燃調額|fuel adjustment",
    "adjustment_unit": "燃料費調整単価|燃料費等調整単価|燃調単価|fuel unit|unit",
    "levy": "再エネ賦課金|再エネ発電賦課金|再生可能エネルギー発電促進賦課金|賦課金",
    "levy_unit": "再エネ賦課金単価|再エネ単価|賦課金単価",
}
_BAND_WORDS = {
    "day": ("昼間", "昼", "デイタイム"),
    "night": ("夜間", "夜", "ナイトタイム"),
    "summer": ("夏季",),
    "other": ("その他季",),
}
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_OF_A_FIGURE = re.compile("使用|電力量|kwh|金額|請求|料金|合計", re.I)
_SUBTOTAL = re.compile(r"(?:計|total)$", re.I)
_MOST_NAMED = 20


@dataclass(frozen=True)
class Sheet:
    columns: Mapping[str, int]
    header: Row  # It is as long as the file has it.
    rows: list[Row]


def sheets_in(data: bytes, book: PriceBook) -> tuple[list[Sheet], list[Text]]:
    """Return the tables, and notes on what was left out. The notes quote nothing from the file."""
    bands = _band_words(book)
    aliases = {name: words.split("|") for name, words in _ALIASES.items()}
    for band, words in bands.items():
        forms = (
            "%s使用量",
            "使用量%s",
            "%s電力量",
            "%s使用電力量",
            "使用電力量%s",
            "%skWh",
            "kWh%s",
        )
        aliases[BAND + band] = [form % word for word in words for form in forms]
    for slug, name in book.options.items():
        aliases[OPTION + slug] = [slug, name.ja, f"{name.ja}割引", str(name)]
    telling = {tables.heading(word) for words in bands.values() for word in words}
    telling |= {"税抜", "税抜き", "税別"}

    sheets, notes, refusals = [], tables.unread_sheets(data), []
    for rows in tables.read_worksheets(data):
        try:
            table = tables.find_table(
                _prepared(rows, telling), aliases, required=("month", "total")
            )
            _check_columns(table)
        except InputError as refusal:
            # A sheet of notes is passed over, but one of bills with a faulty header is not.
            if refusal.text.template != _no_header("").template:
                raise
            refusals.append(refusal)
            notes.append(
                Text("Sheet %(sheet)s was not read. %(why)s", sheet=rows.sheet, why=refusal.text)
            )
            continue
        header = next(row for row in rows if row.number == table.header.number)
        bills, asides = _bills_in(table, header)
        sheets.append(Sheet(table.columns, header, bills))
        notes += _left_out(asides)
    if not sheets:
        raise refusals[0]
    return sheets, notes


def _band_words(book: PriceBook) -> dict[str, set[str]]:
    versions = (version for plan in book.plans.values() for version in plan.versions)
    names = {name for version in versions for name in version.tariff.energy.meter_names}
    with translation.override("ja"):
        return {
            name: {name, say(band_name(name)), *_BAND_WORDS.get(name, ())} for name in sorted(names)
        }


def _prepared(rows: Rows, telling: set[str]) -> list[Row]:
    """Adapt the rows that may be the header.

    A heading's brackets are usually ignored, but 使用量(夜間) is not 使用量. And a header as wide
    as any row lets a row with too many cells be one bad row, where it would stop the whole file.
    """

    def unbracketed(found: re.Match[str]) -> str:
        return found[1] if tables.heading(found[1]) in telling else found[0]

    def cells_of(row: Row) -> Iterator[str]:
        for cell in row.cells:
            plain = typed.normalise(cell[:200])
            opened = _BRACKETS.sub(unbracketed, plain)
            is_heading = opened != plain and _OF_A_FIGURE.search(plain)
            yield opened if is_heading else cell

    width = max(map(len, rows.cells))
    spend(len(rows) * 8 + width * 200, memory=len(rows) * 130 + width * 400)
    top = [
        row._replace(cells=(*cells_of(row), *[""] * (width - len(row.cells))))
        for row in islice(rows, tables.TITLE_ROWS)
    ]
    return [*top, *islice(rows, tables.TITLE_ROWS, None)]


def _check_columns(table: Table) -> None:
    found = table.columns.keys()
    missing = [] if found & {"plan", "slug"} else ["plan"]
    if not any(name.startswith("kwh") for name in found):
        missing.append("kwh")
    if missing:
        raise tables.refusal(_no_header(", ".join(missing)))


def _no_header(names: str) -> Text:
    return Text("No header row has the columns: %(names)s.", names=names)


def _bills_in(table: Table, header: Row) -> tuple[list[Row], list[Row]]:
    """A row with a plan and a month is a bill, even if its customer's name reads like a total."""
    plan, month = table.columns.get("plan", table.columns.get("slug")), table.columns["month"]
    bills: list[Row] = []
    asides: list[Row] = []
    for row in table.asides:
        is_bill = re.search(r"\d", row.cell(month)) and row.cell(plan)
        is_sum = any(tables.is_total_label(row.cell(column)) for column in (plan, month))
        (bills if is_bill and not is_sum else asides).append(row)
    for row in table.rows:
        if row.cell(month) == header.cell(month) and row.cell(plan) == header.cell(plan):
            continue  # The header is repeated on each page.
        label = row.cell(plan)
        is_sum = not row.cell(month) and (
            bool(_SUBTOTAL.search(label)) if label else _is_sum_of(row, bills, table)
        )
        (asides if is_sum else bills).append(row)
    return sorted(bills), sorted(asides)


def _is_sum_of(row: Row, above: list[Row], table: Table) -> bool:
    """Excel's AutoSum gives the last row no label."""
    if row is not table.rows[-1] or len(above) < 2:
        return False
    column = table.columns["total"]
    try:
        last, *others = (
            typed.read_number(each.cell(column), units=typed.YEN, low=-(10**12), high=10**12)
            for each in (row, *above)
        )
    except InputError:
        return False
    return last == sum(others)


def _left_out(rows: list[Row]) -> list[Text]:
    notes = [
        row.locate(Text("Left out as a note, a total or units.")) for row in rows[:_MOST_NAMED]
    ]
    if (more := len(rows) - _MOST_NAMED) > 0:
        notes.append(Text("Further such rows: %(count)s.", count=more))
    return notes
