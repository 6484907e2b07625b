"""Makes .xlsx files for the tests of whatever reads them."""

import io
import zipfile

from openpyxl import Workbook

USUAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = (
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
)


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


def zipped(parts):
    """Each part is bytes or text, or an iterable of them."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for name, chunks in parts.items():
            with package.open(name, "w") as part:
                for chunk in [chunks] if isinstance(chunks, str | bytes) else chunks:
                    part.write(chunk.encode() if isinstance(chunk, str) else chunk)
    return file.getvalue()


def written(rows, *, strings="", styles="", settings="", sheets=1, family=USUAL, **more):
    """A workbook from its XML, for what openpyxl never writes. Each sheet is the same part.

    Unless `styles` is given, style 1 shows a date and time, and style 2 a time.
    """
    main, links = family
    styles = styles or '<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="20"/></cellXfs>'
    listed = "".join(
        f'<sheet name="{n}" sheetId="{n + 1}" r:id="worksheet"/>' for n in range(sheets)
    )
    related = "".join(
        f'<Relationship Id="{kind}" Type="{links}/{kind}" Target="{kind}.xml"/>'
        for kind in ("worksheet", "sharedStrings", "styles")
    )
    return zipped(
        {
            "xl/workbook.xml": f'<workbook xmlns="{main}" xmlns:r="{links}">{settings}'
            f"<sheets>{listed}</sheets></workbook>",
            "xl/_rels/workbook.xml.rels": f"<Relationships>{related}</Relationships>",
            "xl/worksheet.xml": [
                f'<worksheet xmlns="{main}"><sheetData>',
                rows,
                "</sheetData></worksheet>",
            ],
            "xl/sharedStrings.xml": [f'<sst xmlns="{main}">', strings, "</sst>"],
            "xl/styles.xml": [f'<styleSheet xmlns="{main}">', styles, "</styleSheet>"],
            **more,
        }
    )
