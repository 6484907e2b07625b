"""The one reader of tables, as people really save them: CSV, TSV, xlsx or pasted cells."""

from billing.parsing.tables.error_cells import ERRORS, error_in
from billing.parsing.tables.files import (
    MAX_BYTES,
    check_size,
    decode,
    is_picture,
    is_unicode,
    is_workbook,
    read_table,
    read_text,
    read_worksheets,
    unread_sheets,
)
from billing.parsing.tables.headers import (
    COMMA_IN_A_NUMBER,
    TITLE_ROWS,
    Table,
    Tables,
    find_table,
    find_tables,
    heading,
    is_total_label,
)
from billing.parsing.tables.rows import Row, Rows, check_extent, refusal
from billing.parsing.tables.stored_values import escaped
from billing.parsing.tables.text_cells import marked, unmarked
