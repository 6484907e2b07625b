"""Tells trouble with a disk or a database, which an operator can mend, from a fault of ours."""

import errno
import shutil
import sqlite3
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

# This is room for the largest upload, and for SQLite's log of it.
_LEAST_FREE_BYTES = 50 * 2**20
_FULL = "the disk is full"
_READ_ONLY = "it is read-only, or belongs to another user"
_SYSTEM_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "a file would be larger than this system allows",
    errno.EROFS: _READ_ONLY,
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EIO: "the disk is failing",
}
_SQLITE_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: "the disk is full or failing",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: _READ_ONLY,
    sqlite3.SQLITE_BUSY: "another program keeps the database locked",
}
_SQLITE_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def sqlite_file() -> Path | None:
    name = str(connection.settings_dict["NAME"])
    return Path(name) if connection.vendor == "sqlite" and "memory:" not in name else None


def cause_of(error: BaseException) -> str:
    """Say why a file could not be used. Return "" if the disk is not to blame."""
    if isinstance(error, OSError):
        return _SYSTEM_CAUSES.get(error.errno or 0, "")
    return _SQLITE_CAUSES.get(_sqlite_code(error), "")


def _sqlite_code(error: BaseException) -> int:
    """Django wraps SQLite's error, whose lowest byte gives its kind."""
    original = error.__cause__ if isinstance(error, Error) else error
    return getattr(original, "sqlite_errorcode", 0) & 0xFF


def explanation_of(error: BaseException) -> str:
    """Return a line for the operator, or "" if the error needs its traceback."""
    cause = cause_of(error)
    if isinstance(error, OSError):
        return cause and f"Cannot use {error.filename or 'a file'}: {cause}."
    if cause:
        return f"Cannot use the database {sqlite_file()}: {cause}."
    if _sqlite_code(error) in _SQLITE_DAMAGE:
        return (
            f"The database {sqlite_file()} is damaged. Stop the server, move that file and "
            "its -wal and -shm files away, and run: denkidai restore FILE"
        )
    if isinstance(error, Error) and connection.vendor == "postgresql":
        # Class 53 is a lack of resources, and 25006 a read-only database. Neither quotes data.
        state = getattr(error.__cause__, "sqlstate", None) or ""
        if connection.connection is None or state.startswith(("53", "25006")):
            reason = str(error).partition("\n")[0]
            return f"Cannot use the database in DATABASE_URL: {reason}"
    # A failed write often makes its clean-up fail too, in words that hide the cause.
    return explanation_of(error.__context__) if error.__context__ else ""


def why_nothing_can_be_saved() -> str:
    """Return "" if all is well. This takes no lock, so a long import does not make it wait."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SHOW transaction_read_only")
            if cursor.fetchone() == ("on",):
                return "the database is read-only"
    folders = {file.parent} if (file := sqlite_file()) else set()
    if mail := getattr(settings, "EMAIL_FILE_PATH", ""):
        folders.add(Path(mail) if Path(mail).is_dir() else Path(mail).parent)
    for folder in folders:
        try:
            if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
                return "the disk is full, or nearly"
            # Only a write finds a quota, a lack of inodes, or a disk that has become read-only.
            with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                probe.write(b"?")
        except OSError as error:
            return f"the data folder cannot be written: {cause_of(error) or error.strerror}"
    return ""
