"""Finds mails in the data folder, where they are written when no mail server is set."""

import html
import re
from collections.abc import Iterator, Sequence
from email import message_from_bytes, policy
from pathlib import Path

from django.conf import settings

_END_OF_A_MAIL = re.compile(rb"^-{79}\r?$", re.MULTILINE)  # Django's file backend writes this.


def mentioning(references: Sequence[str]) -> list[Path]:
    """Return the files with any of these references, whole, in a subject or a text part.

    They are decoded first, because MIME may wrap or encode a reference beyond recognition.
    """
    folder = getattr(settings, "EMAIL_FILE_PATH", None)
    wanted = "|".join(re.escape(each) for each in references if each)
    if not (folder and wanted):
        return []
    # Japanese has no spaces, so only a Latin letter or digit makes it part of a longer word.
    mention = re.compile(rf"(?<![A-Za-z0-9])(?:{wanted})(?![A-Za-z0-9])")
    paths = sorted(Path(folder).glob("*.log"))
    return [path for path in paths if any(map(mention.search, _texts_in(path)))]


def _texts_in(path: Path) -> Iterator[str]:
    try:
        mails = _END_OF_A_MAIL.split(path.read_bytes())
    except FileNotFoundError:  # Another erasure has just deleted it.
        return
    for mail in mails:
        for part in message_from_bytes(mail.lstrip(), policy=policy.default).walk():
            yield str(part.get("Subject", ""))
            content = part.get_payload(decode=True)
            if part.get_content_maintype() == "text" and isinstance(content, bytes):
                yield html.unescape(_decoded(content, part.get_content_charset("utf-8")))


def _decoded(content: bytes, charset: str) -> str:
    try:
        return content.decode(charset, "replace")
    except LookupError:
        return content.decode("utf-8", "replace")
