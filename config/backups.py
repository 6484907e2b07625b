"""A backup is one SQLite file. It can be restored into SQLite, or moved into PostgreSQL."""

import os
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import connection, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from config.storage import cause_of

SOURCE = "backup"


@contextmanager
def writing(place: object) -> Iterator[None]:
    """Blame the disk at `place` where it is to blame, and not the data."""
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        if cause := cause_of(error) or getattr(error, "strerror", ""):
            raise CommandError(f"Cannot write {place}: {cause}. Nothing was changed.") from error
        raise


def back_up(target: Path) -> None:
    """Copy the database safely while the server writes. `target` appears only once complete."""
    connection.ensure_connection()
    with tempfile.TemporaryDirectory(dir=target.parent, suffix=".part") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with closing(sqlite3.connect(draft)) as copy:
            connection.connection.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")
        draft.replace(target)


@contextmanager
def upgraded_copy(backup: Path) -> Iterator[Path]:
    """Yield a checked copy, migrated to this release so that the live tables never lag."""
    with ExitStack() as cleanup:
        try:
            address = f"{backup.resolve().as_uri()}?mode=ro"
            source = cleanup.enter_context(closing(sqlite3.connect(address, uri=True)))
            source.execute("SELECT token FROM billing_revision").fetchall()
            with writing(f"a working copy in {settings.DATA_DIR}"):
                folder = cleanup.enter_context(tempfile.TemporaryDirectory(dir=settings.DATA_DIR))
                path = Path(folder) / "denkidai.sqlite3"
                with closing(sqlite3.connect(path)) as copy:
                    source.backup(copy)
                    verdict = copy.execute("PRAGMA integrity_check(1)").fetchone()[0]
                    applied = set(copy.execute("SELECT app, name FROM django_migrations"))
        except sqlite3.Error as error:
            if cause_of(error):
                raise CommandError(f"Cannot read {backup}: {error}.") from error
            raise CommandError(f"{backup} is not a Denkidai backup: {error}.") from error
        if verdict != "ok":
            raise CommandError(f"{backup} is damaged: {verdict}")
        known = MigrationLoader(None).disk_migrations
        if any(name[0] in ("billing", "simulator") for name in applied - known.keys()):
            raise CommandError(f"{backup} is from a later release. Upgrade Denkidai first.")
        if known.keys() - applied:
            _migrate(Path(folder))
        yield path


def _migrate(data_dir: Path) -> None:
    """Migrate in a separate process, because migrations' signals use the default database."""
    env = {**os.environ, "DENKIDAI_DATA_DIR": str(data_dir), "DATABASE_URL": ""}
    env["PYTHONPATH"] = os.pathsep.join(sys.path)
    command = [sys.executable, "-c", "from config.cli import main; main()", "migrate", "--no-input"]
    done = subprocess.run(command, env=env, check=False, capture_output=True, text=True)
    if done.returncode:
        reason = done.stderr.strip()
        raise CommandError(f"The backup could not be upgraded. Nothing was changed. {reason}")


def replace_database_with(path: Path) -> None:
    """Replace all data in one transaction. A running server sees it at its next request."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(sqlite3.connect(path)) as source:
            source.backup(connection.connection)
        return
    call_command("migrate", interactive=False, verbosity=0)
    sqlite = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": path}}
    connections.settings[SOURCE] = connections.configure_settings(sqlite)["default"]
    models = apps.get_models(include_auto_created=True)
    models = [model for model in models if not model._meta.proxy]
    tables = [model._meta.db_table for model in models]
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for statement in connection.ops.sql_flush(no_style(), tables):
                cursor.execute(statement)
            for model in models:
                _copy_rows(model)
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    finally:
        connections[SOURCE].close()


def _copy_rows(model: type[Model]) -> None:
    """Insert the rows with plain SQL, so that no signal fires and no timestamp is renewed."""
    fields = model._meta.local_concrete_fields
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"
    stored = model._base_manager.using(SOURCE).order_by("pk")
    rows = stored.values_list(*(field.attname for field in fields)).iterator()
    with connection.cursor() as cursor:
        while batch := list(islice(rows, 1000)):
            cursor.executemany(
                insert,
                [
                    [f.get_db_prep_save(v, connection) for f, v in zip(fields, row, strict=True)]
                    for row in batch
                ],
            )
