"""Cells that hold a spreadsheet's error, or a formula with no result, in place of a value."""

from billing.engine.text import Text

NOT_CALCULATED = "#FORMULA!"  # The workbook reader gives this for a formula with no saved result.
# A spreadsheet also writes these into a CSV file. The last ones are Japanese Excel's.
ERRORS = frozenset(
    [
        NOT_CALCULATED,
        *("#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#ERROR!"),
        *("#GETTING_DATA", "#SPILL!", "#CALC!", "#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!"),
        *("#UNKNOWN!", "#EXTERNAL!", "#PYTHON!", "#TIMEOUT!"),
        *("#スピル!", "#フィールド!", "#ビジー!", "#不明!"),
        *(f"Err:{code}" for code in range(501, 541)),  # These are LibreOffice's.
    ]
)


def error_in(cell: str) -> Text | None:
    """Say why the cell has no value, if it is one of these."""
    if cell == NOT_CALCULATED:
        return Text(
            "The formula has no saved result. "
            "Open the workbook in a spreadsheet, recalculate it and save it again."
        )
    if cell in ERRORS:
        return Text("The cell shows the error %(error)s. Correct it, or empty it.", error=cell)
    return None
