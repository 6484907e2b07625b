"""What a reader decided about a meter file, and how the person is told."""

from enum import Flag, StrEnum

from billing.engine.text import Text


class Remark(Flag):
    """What the reader decided about a file. The values are stored: never renumber them."""

    NONE = 0
    END_STAMPS = 1
    WATT_HOURS = 2
    REPLACED = 4
    ROUNDED = 8
    SHEETS_LEFT_OUT = 16
    EMPTY_ENDS = 32
    BARE_TIMES = 64  # Nothing but their order says whether the times are starts or ends.
    STAMPS_ASSUMED = 128
    WH_ASSUMED = 256
    RUNNING_TOTALS = 512
    TOTAL_FELL = 1024
    TOTAL_SPREAD = 2048
    WORKED_OUT = 4096
    NETTED = 8192
    USE_AS_BOUGHT = 16384
    UNREADABLE_COLUMN = 32768
    PARTS_MISSING = 65536
    ROWS_LEFT_OUT = 131072
    KWH_ASSUMED = 262144
    ONLY_RISES = 524288
    BELOW_ZERO = 1048576
    TOTALS_LEFT_OUT = 2097152


class Stamp(StrEnum):
    """The end of its interval that a time in a file marks."""

    START = "start"
    END = "end"


_REMARKS = {
    Remark.END_STAMPS: Text("Each time in the file was read as the end of its interval."),
    Remark.WATT_HOURS: Text("The file's Wh were converted to kWh."),
    Remark.REPLACED: Text("Some intervals came twice. The later value was used."),
    Remark.ROUNDED: Text("Figures were rounded at the ninth decimal place."),
    Remark.EMPTY_ENDS: Text(
        "Empty cells before the first reading or after the last were left out."
    ),
    Remark.SHEETS_LEFT_OUT: Text("Sheets with coarser readings, or with none, were left out."),
    Remark.WH_ASSUMED: Text(
        "The file gives no unit. Its figures are too large for kWh, so they were read as Wh."
    ),
    Remark.KWH_ASSUMED: Text(
        "The file gives no unit. Its figures were read as kWh, which is more than a home uses. "
        "If they are Wh, write Wh in the header."
    ),
    Remark.ONLY_RISES: Text(
        "The figures seldom or never fall, but were read as each interval's use. "
        "If they are a meter's running total, head the column 指示数 (meter reading)."
    ),
    Remark.BELOW_ZERO: Text("Figures that were just below zero were read as 0."),
    Remark.TOTALS_LEFT_OUT: Text(
        "Totals for whole days or months were left out, since the file has finer readings. "
        "A day or month that has only a total counts as missing."
    ),
    Remark.RUNNING_TOTALS: Text(
        "The file has running totals. The use is the difference from one to the next."
    ),
    Remark.TOTAL_FELL: Text(
        "A running total started again. Where that hides the use, the reading counts as missing."
    ),
    Remark.TOTAL_SPREAD: Text(
        "A running total has gaps. The use across each short one was spread evenly over it."
    ),
    Remark.WORKED_OUT: Text(
        "The file has no column for power bought. It was worked out as the use, less the "
        "generation, plus the power sold, allowing for any battery."
    ),
    Remark.NETTED: Text(
        "The file has no columns for power bought and sold. They were worked out from each "
        "interval's use and generation, so both may be a little low."
    ),
    Remark.USE_AS_BOUGHT: Text(
        "The use was taken to be the power bought. If it includes your own solar power, "
        "give a file with a column headed 買電量 (bought)."
    ),
    Remark.UNREADABLE_COLUMN: Text(
        "A column of power sold, generated or used was left out, because it is not all kWh."
    ),
    Remark.ROWS_LEFT_OUT: Text("Rows that are labelled as something else were left out."),
    Remark.PARTS_MISSING: Text(
        "Several columns were added up. Where only some had a reading, those were used."
    ),
}
_ASSUMED = {
    Stamp.START: Text(
        "The file does not say whether each time starts or ends its interval. "
        "They were read as starts."
    ),
    Stamp.END: Text(
        "The file does not say whether each time starts or ends its interval. "
        "They were read as ends."
    ),
}


def notes_on(remarks: Remark, stamp: Stamp | None) -> tuple[Text, ...]:
    """`stamp` is how the times were read, if the person may switch that."""
    texts = _REMARKS
    if Remark.STAMPS_ASSUMED in remarks:
        texts = {Remark.STAMPS_ASSUMED: _ASSUMED[stamp or Stamp.START]} | texts
        if stamp:
            del texts[Remark.END_STAMPS]
    return tuple(text for remark, text in texts.items() if remark in remarks)
