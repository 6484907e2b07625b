"""Excel workbooks (.xlsx)."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables.rows import Rows, check_extent, refusal

MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_TAGS = 4_000_000  # Tags take the time. At four a cell, ten years of half hours fit.
MAX_SHEETS = 400
_EXCEL_EPOCH = datetime(1899, 12, 31)  # noqa: DTZ001 (Excel has no time zones)
_HIDDEN_SHEET = re.compile(rb"""\sstate=["'](?:hidden|veryHidden)["']""")

# openpyxl warns of every style and extension that it skips.
warnings.filterwarnings("ignore", module="openpyxl")


def read_workbook(data: bytes) -> list[Rows]:
    try:
        _check_package(data)
        return _worksheets(data)
    except InputError:
        raise
    except Exception:  # On a damaged file, openpyxl raises errors of any type.
        problem = Text("The workbook is damaged. Open it in a spreadsheet and save it again.")
        raise refusal(problem) from None


def has_hidden_sheets(data: bytes) -> bool:
    """Look in a workbook that `read_workbook` has accepted."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return _HIDDEN_SHEET.search(package.read("xl/workbook.xml")) is not None


def _check_package(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        names = {part.filename for part in parts}
        if "xl/workbook.xml" not in names:
            if names & {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}:
                raise refusal(
                    Text("This kind of document cannot be read. Save it as .xlsx or CSV.")
                )
            raise refusal(
                Text("This is a compressed folder. Unpack it and choose the files inside.")
            )
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            problem = Text(
                "The workbook unpacks to more than %(size)s MB. Save the sheet as CSV.",
                size=MAX_UNPACKED_BYTES >> 20,
            )
            raise refusal(problem)
        tags = 0
        for part in parts:
            with package.open(part) as stream:
                while tags <= MAX_TAGS and (chunk := stream.read(1 << 20)):
                    tags += chunk.count(b"<")
        if tags > MAX_TAGS or sum("worksheets/sheet" in name for name in names) > MAX_SHEETS:
            raise refusal(Text("The workbook has too many cells or sheets. Save the sheet as CSV."))


def _worksheets(data: bytes) -> list[Rows]:
    from openpyxl import load_workbook  # It is slow to import, and seldom needed.

    found = []
    rows_seen = cells_seen = 0
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets: list[Any] = [each for each in book.worksheets if each.sheet_state == "visible"]
        for place, sheet in enumerate(sheets, 1 if len(sheets) > 1 else 0):
            sheet.reset_dimensions()  # The declared size is often too large or too small.
            records = []
            for values in sheet.iter_rows(values_only=True):
                records.append(tuple(map(_text, values)))
                rows_seen += any(records[-1])
                cells_seen += len(values) or 1
                check_extent(rows=rows_seen, cells=cells_seen)
            found.append(Rows.numbered(records, place))
    return found


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            # Excel keeps 15 digits. What lies beyond is binary noise: 0.1 + 0.2 is 0.3 there.
            return f"{Decimal(f'{value:.15g}'):f}"
        case datetime() if value - _EXCEL_EPOCH < timedelta(2):  # This is the time 24:00.
            return _clock(value - _EXCEL_EPOCH)
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if moment.time() == time.min:
                return moment.date().isoformat()
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
        case time():
            return _clock(datetime.combine(_EXCEL_EPOCH, value) - _EXCEL_EPOCH)
        case timedelta():
            return _clock(value)
        case _:
            return str(value).strip()


def _clock(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
