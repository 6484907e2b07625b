"""The one reader of tables, as people really save them: CSV, TSV, xlsx or pasted cells."""

from billing.tables.files import MAX_BYTES, check_size, decode, read_table
from billing.tables.headers import Table, find_table, heading, is_total
from billing.tables.rows import Row

__all__ = [
    "MAX_BYTES",
    "Row",
    "Table",
    "check_size",
    "decode",
    "find_table",
    "heading",
    "is_total",
    "read_table",
]
