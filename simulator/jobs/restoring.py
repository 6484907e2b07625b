"""Makes a backup's jobs safe before any worker can see them."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from billing.engine.text import Text
from simulator.jobs.attempts import as_stored
from simulator.jobs.kinds import Lane

_RESTORED = Text(
    "It was waiting when a backup was made, and may have been done since. "
    "The restore did not start it again."
)


def stop_jobs_in(copy: Path) -> int:
    """Fail the mail, imports and exports that wait in a backup's copy, and return how many."""
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute("PRAGMA secure_delete=ON")
        database.execute("DELETE FROM simulator_jobfilepart")
        database.execute("DELETE FROM simulator_worker")
        return database.execute(
            "UPDATE simulator_job SET status = 'failed', said = ?, finished_at = datetime('now') "
            "WHERE status IN ('queued', 'running') AND lane != ?",
            (json.dumps(as_stored(_RESTORED)), Lane.UPKEEP.value),
        ).rowcount
