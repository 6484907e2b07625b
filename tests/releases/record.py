"""Writes the folder of the version in pyproject.toml: `python -m tests.releases.record`."""

import gzip
import json
import os
import shutil
import sqlite3
import sys
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

import django
from django.core.management import call_command

from tests.releases import names
from tests.support.server import DATABASE

VERSION = tomllib.loads((names.ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
# A worker's lease and the memory of a form's double click are both short-lived.
MAY_BE_EMPTY = {"simulator_worker", "billing_submission"}


def empty_tables(database):
    """A table without a row would let a migration lose its data unnoticed."""
    ours = "name GLOB 'billing_*' OR name GLOB 'simulator_*'"
    tables = database.execute(f"SELECT name FROM sqlite_schema WHERE type = 'table' AND ({ours})")
    return [
        table
        for (table,) in tables.fetchall()
        if table not in MAY_BE_EMPTY and "_historical" not in table
        if not database.execute(f"SELECT 1 FROM {table}").fetchone()
    ]


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        if empty := empty_tables(database):
            sys.exit(f"Give these tables a row in used_site.py: {', '.join(empty)}")
        database.executescript("UPDATE auth_user SET password = '!'; DELETE FROM django_session")
        return gzip.compress("\n".join(database.iterdump()).encode(), mtime=0)


def record(folder, data_dir):
    os.environ |= {"DJANGO_SETTINGS_MODULE": "config.settings", "DENKIDAI_DATA_DIR": str(data_dir)}
    os.environ.pop("DATABASE_URL", None)
    django.setup()
    from tests.releases.used_site import use_every_feature  # It imports models.

    call_command("setup")
    shown = use_every_feature(data_dir / "catalogue")
    database = dump(data_dir / DATABASE)

    folder.mkdir()
    (folder / "database.sql.gz").write_bytes(database)
    (folder / "names.txt").write_text("".join(f"{line}\n" for line in sorted(names.lines())))
    shutil.copytree(data_dir / "catalogue", folder / "catalogue")
    for name, entries in shown.items():
        lines = (json.dumps(dict([entry]), ensure_ascii=False)[1:-1] for entry in entries.items())
        (folder / f"{name}.json").write_text("{\n " + ",\n ".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    if (target := Path(__file__).with_name(VERSION)).exists():
        sys.exit(f"{VERSION} is recorded already. Raise the version in pyproject.toml.")
    with tempfile.TemporaryDirectory() as scratch:
        record(target, Path(scratch))
