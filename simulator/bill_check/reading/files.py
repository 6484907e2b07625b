"""The text in what a person gave us: plain text or a PDF."""

import json
import subprocess
import sys
from pathlib import Path

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend, spend_seconds
from billing.parsing.tables import decode, is_picture
from simulator.bill_check.reading.spelling import folded

MAX_BYTES = 10 * 2**20
_MAX_CHARACTERS = 30_000
_MAX_PAGES = 10
_MAX_STREAM_BYTES = 4 * 2**20
_MAX_MEMORY_BYTES = 256 * 2**20
_MAX_SECONDS = 5
_MICROSECONDS_A_CHARACTER = 15  # The densest text takes this long to read as a bill.
_FEWEST_LETTERS = 10  # A scanner may add a page number or a date as text.

_PROBLEMS = {
    "characters": Text(
        "The text is over %(limit)s characters. Give one month's bill only.", limit=_MAX_CHARACTERS
    ),
    "pages": Text(
        "The PDF has over %(limit)s pages. Give one month's bill only.", limit=_MAX_PAGES
    ),
    "password": Text("The PDF has a password. Open it, copy its text and paste that instead."),
    "damaged": Text("The PDF is damaged. Download it again, or paste its text instead."),
    "heavy": Text("The PDF is too complex to read. Open it, copy its text and paste that instead."),
    "scanned": Text(
        "The PDF holds no text, so it is probably a scan. "
        "Copy the text from a photo of the bill with your phone, and paste that instead."
    ),
    "picture": Text(
        "A picture cannot be read. Copy the text from the photo with your phone, "
        "and paste that instead."
    ),
    "unknown": Text("This is neither text nor a PDF. Paste the bill's text, or give its PDF."),
}


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        problem = Text(
            "The file is over %(limit)s MB. Paste the bill's text instead.", limit=MAX_BYTES >> 20
        )
        raise InputError("file", problem)


def texts_in(data: bytes) -> list[str]:
    """Return the file's text. A PDF's comes in two orders, since either may be the one to read."""
    check_size(len(data))
    if b"%PDF-" in data[:1024]:
        return _texts_in_pdf(data)
    if is_picture(data):
        raise _refusal("picture")
    try:
        text = decode(data)
    except InputError:  # Its advice is about tables.
        raise _refusal("unknown") from None
    if not text.strip():
        raise InputError("file", Text("Paste the bill's text, or give its PDF."))
    # Folding can turn one character into many.
    if len(text) > _MAX_CHARACTERS or len(folded(text)) > _MAX_CHARACTERS:
        raise _refusal("characters")
    spend(len(text) * _MICROSECONDS_A_CHARACTER)
    return [text]


def _texts_in_pdf(data: bytes) -> list[str]:
    spend(2 * _MAX_CHARACTERS * _MICROSECONDS_A_CHARACTER)
    seconds = spend_seconds(at_most=_MAX_SECONDS)
    limits = (_MAX_PAGES, _MAX_CHARACTERS, _MAX_STREAM_BYTES, _MAX_MEMORY_BYTES, seconds)
    program = Path(__file__).with_name("pdf_process.py")
    try:
        done = subprocess.run(
            [sys.executable, "-P", program, *map(str, limits)],
            input=data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # The parser's warnings quote the file.
            timeout=2 * _MAX_SECONDS,  # A busy machine gives it only a share of a processor.
        )
    except subprocess.TimeoutExpired:
        raise _refusal("heavy") from None
    if done.returncode < 0:  # The system ended it at one of its limits.
        raise _refusal("heavy")
    done.check_returncode()
    answer: list[str] | str = json.loads(done.stdout)
    if isinstance(answer, str):
        raise _refusal(answer)
    if any(len(folded(text)) > _MAX_CHARACTERS for text in answer):
        raise _refusal("characters")
    if all(sum(map(str.isalpha, text)) < _FEWEST_LETTERS for text in answer):
        raise _refusal("scanned")
    return answer


def _refusal(problem: str) -> InputError:
    return InputError("file", _PROBLEMS[problem])
