"""Compiles the Japanese messages, kept in one .po file per topic, without needing gettext."""

import hashlib
from pathlib import Path

import polib

from config.data_dir import write_whole

SOURCES = Path(__file__).resolve().parent / "locale" / "ja"


def compiled_locale(data_dir: Path) -> Path:
    """Return a folder for LOCALE_PATHS, named by a hash of its sources so it is never stale."""
    sources = sorted(SOURCES.glob("*.po"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    folder = data_dir / "locale" / digest[:16]
    target = folder / "ja" / "LC_MESSAGES" / "django.mo"
    if not target.exists():
        merged = polib.POFile()
        merged.metadata = {
            "Content-Type": "text/plain; charset=UTF-8",
            "Plural-Forms": "nplurals=1; plural=0;",
        }
        for source in sources:
            merged.extend(polib.pofile(str(source), encoding="utf-8"))
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, merged.to_binary())
    return folder
