"""Makes .xlsx files for the tests of whatever reads them."""

import io

from openpyxl import Workbook


def workbook(*sheets):
    """Each sheet is a list of rows."""
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
