"""Brings a data folder and its database up to date. It is safe to run any number of times."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TextIO

from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.management.base import OutputWrapper
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from billing.catalogue.shipping import load_shipped_catalogue
from billing.models import Revision
from config.data_dir import taking_turns
from config.storage import sqlite_file
from simulator.comparison.appliance_catalogue import load_shipped_appliances
from simulator.comparison.equipment_records import load_shipped_equipment_prices

Output = TextIO | OutputWrapper


def install(out: Output) -> None:
    with _alone():
        _install(out)


def _install(out: Output) -> None:
    if not is_installed():
        out.write("Setting up the database and the catalogue. This is done only once.\n")
        out.flush()
    call_command("migrate", interactive=False, verbosity=0)
    if loaded := load_shipped_data():
        out.write(f"Loaded {loaded} catalogue records.\n")
    _create_first_admin(out)


@contextmanager
def _alone() -> Iterator[None]:
    """Processes that start together on one database take turns."""
    if connection.vendor != "postgresql":
        file = sqlite_file()
        with taking_turns(file.parent) if file else nullcontext():
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtext('denkidai setup'))")
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(hashtext('denkidai setup'))")


def is_installed() -> bool:
    return Revision._meta.db_table in connection.introspection.table_names()


def install_if_needed(out: Output) -> None:
    # Another process may have made the tables, and still be filling them.
    with _alone():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            _install(out)


def load_shipped_data() -> int:
    return load_shipped_catalogue() + load_shipped_appliances() + load_shipped_equipment_prices()


@transaction.atomic
def _create_first_admin(out: Output) -> None:
    if not User.objects.exists():
        password = secrets.token_urlsafe(15)
        User.objects.create_superuser("admin", password=password)
        out.write(f"Log in at /admin/ as admin, password {password} (shown only this once).\n")
