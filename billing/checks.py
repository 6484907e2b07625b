"""A system check that tells monitoring which monthly tasks are due."""

from collections.abc import Sequence
from typing import Any

from django.core import checks
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from billing.monthly.due import what_is_due
from billing.wording import say


# Only `check --deploy --database default` runs it: `migrate` names a database too, and a plain
# `check --deploy` is about settings.
@checks.register("due", deploy=True)
def check_what_is_due(
    *, databases: Sequence[str] | None = None, **kwargs: Any
) -> list[checks.CheckMessage]:
    if not databases:
        return []
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        problem = "The database is not up to date, so what is due is not known."
        return [checks.Warning(problem, hint="Run denkidai setup.", id="due.database")]
    return [
        checks.CheckMessage(
            checks.WARNING if item.urgent else checks.INFO,
            say(item.text),
            hint=item.fixes[0].url,
            id=f"due.{item.code}",
        )
        for item in what_is_due(timezone.localdate())
    ]
