"""Made-up bills, as text and as PDFs."""

import io

from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject

NAME, NUMBER = "架空 花子", "03-0011-1234-5678-9012-3456"
# The figures are those of a published bill, which the checker matches to the yen.
SLIP = f"""電気ご使用量のお知らせ
{NAME} 様
令和8年8月分
ご契約種別 従量電灯B
ご契約 40A
ご使用量 374kWh
請求予定金額 12,093円
うち消費税等相当額 1,099円
供給地点特定番号 {NUMBER}
東京電力エナジーパートナー株式会社
"""


def _names(**entries):
    return DictionaryObject(
        {
            NameObject(f"/{key}"): NameObject(value) if isinstance(value, str) else value
            for key, value in entries.items()
        }
    )


def drawn(pieces):
    """A page's content, from (x, y, text) in the order of drawing."""
    return "\n".join(
        f"BT /F 10 Tf {x} {y} Td <{text.encode('utf-16-be').hex()}> Tj ET" for x, y, text in pieces
    ).encode()


def pdf(content=SLIP, *, pages=1, **encryption):
    """A PDF of lines of text, or of a page's content as bytes."""
    if isinstance(content, str):
        content = drawn((50, 800 - 14 * n, line) for n, line in enumerate(content.splitlines()))
    glyphs = _names(Type="/Font", Subtype="/CIDFontType0", BaseFont="/HeiseiMin-W3")
    font = _names(
        Type="/Font",
        Subtype="/Type0",
        BaseFont="/HeiseiMin-W3",
        Encoding="/UniJIS-UCS2-H",
        DescendantFonts=ArrayObject([glyphs]),
    )
    writer, file = PdfWriter(), io.BytesIO()
    for _ in range(pages):
        page, stream = writer.add_blank_page(595, 842), DecodedStreamObject()
        stream.set_data(content)
        page[NameObject("/Resources")] = _names(Font=_names(F=font))
        page.replace_contents(stream.flate_encode())
    if encryption:
        writer.encrypt(**encryption)
    writer.write(file)
    return file.getvalue()


def slow_pdf(strings=800_000):
    """Ten pages of empty strings. As it is, it needs ten times the limit on a fast processor."""
    return pdf(b"BT /F 9 Tf " + b"()Tj " * strings + b"ET", pages=10)
