"""Collects the static files once for each release, and not at every start.

Collecting deletes and rewrites files, which a server on the same folder may be reading.
"""

import hashlib
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import call_command

from config.data_dir import taking_turns


def collect_static_files() -> None:
    stamp = Path(settings.STATIC_ROOT) / ".collected"
    digest = _digest_of_sources()
    with taking_turns(settings.DATA_DIR):
        last = stamp.read_text() if stamp.exists() else ""
        if last != digest:
            stamp.unlink(missing_ok=True)
            # A run that did not finish may have left half a file, which Django would keep.
            call_command("collectstatic", interactive=False, verbosity=0, clear=not last)
            stamp.write_text(digest)


def _digest_of_sources() -> str:
    digest = hashlib.sha256(repr(settings.STORAGES["staticfiles"]).encode())
    sources = [
        (name, storage.path(name)) for finder in get_finders() for name, storage in finder.list([])
    ]
    for name, path in sorted(sources):
        digest.update(name.encode() + Path(path).read_bytes())
    return digest.hexdigest()
