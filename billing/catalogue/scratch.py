"""A private copy of the catalogue, in which a change can be tried without locking the real one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models import Model

from billing.catalogue.loading import read_whole

_Rows = dict[type[Model], list[tuple[Any, ...]]]


@contextmanager
def scratch_catalogue() -> Iterator[None]:
    """Send this thread's queries to a copy in memory, which is thrown away afterwards."""
    rows, real = _catalogue_rows(), connections[DEFAULT_DB_ALIAS]
    in_memory = {DEFAULT_DB_ALIAS: {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    scratch = DatabaseWrapper(connections.configure_settings(in_memory)[DEFAULT_DB_ALIAS])
    connections[DEFAULT_DB_ALIAS] = scratch
    try:
        with scratch.schema_editor() as editor:
            for model in apps.get_models():
                if not model._meta.proxy:
                    editor.create_model(model)
        scratch.disable_constraint_checking()  # The tables are filled in no particular order.
        for model, values in rows.items():
            _insert(scratch, model, values)
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = real
        if scratch.connection:  # Django itself never closes a database in memory.
            scratch.connection.close()


def _catalogue_rows() -> _Rows:
    """Read billing's tables and those that they point to, again if they changed meanwhile."""
    own = apps.get_app_config("billing").get_models(include_auto_created=True)
    models = {model for model in own if not model._meta.proxy}
    related = [field.related_model for model in models for field in model._meta.fields]
    models |= {model for model in related if isinstance(model, type)}
    return read_whole(
        lambda revision: {m: list(m._base_manager.order_by().values_list()) for m in models}
    )


def _insert(scratch: DatabaseWrapper, model: type[Model], rows: list[tuple[Any, ...]]) -> None:
    fields = model._meta.concrete_fields
    table, places = scratch.ops.quote_name(model._meta.db_table), ", ".join(["%s"] * len(fields))
    prepared = [
        [field.get_db_prep_save(value, scratch) for field, value in zip(fields, row, strict=True)]
        for row in rows
    ]
    with scratch.cursor() as cursor:
        cursor.executemany(f"INSERT INTO {table} VALUES ({places})", prepared)
