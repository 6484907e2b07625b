"""Imports and exports that are too long for a request."""

import io
import json
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import marked
from billing.wording import say
from simulator.customers import importing
from simulator.customers.changes import Status
from simulator.customers.exporting import customer_rows
from simulator.customers.importing import CustomerFile, Report
from simulator.customers.spreadsheets import Cell, write_table
from simulator.jobs import Attempt, Failed, Kind, Lane, files, job
from simulator.models import Customer, Job

UPLOAD, REPORT, DOWNLOAD = "upload", "report", "download"
MAY_IMPORT = ("add_customer", "change_customer", "add_supplypoint", "change_supplypoint")
MOST_SHOWN = 200

file_job = partial(job, lane=Lane.FILES, timeout=timedelta(hours=1))


def shown(report: Report) -> dict[str, Any]:
    """Return as much of a report as a page shows, in words."""
    changes = [each for each in report.outcomes if each.status is not Status.UNCHANGED]
    changed = report.counts[Status.NEW] + report.counts[Status.CHANGED]
    return {
        "summary": say(report.summary),
        "error_count": len(report.errors),
        "errors": list(map(say, report.errors[:MOST_SHOWN])),
        "notices": list(map(say, report.notices[:MOST_SHOWN])),
        "changes": [
            {
                "rows": each.rows,
                "name": each.customer.name,
                "phone": each.customer.phone,
                "is_new": each.is_new,
                "differences": each.differences,
            }
            for each in changes[:MOST_SHOWN]
        ],
        "is_cut": max(len(report.errors) or changed, len(report.notices)) > MOST_SHOWN,
    }


def _keep_report(attempt: Attempt, report: dict[str, Any]) -> None:
    """It quotes the file, so it is kept as a file itself."""
    files.write(attempt, REPORT, io.BytesIO(json.dumps(report, ensure_ascii=False).encode()))


def _reported(attempt: Attempt, work: Callable[[CustomerFile], Report]) -> Report:
    data = b"".join(files.read(attempt.job, UPLOAD))
    if not data:
        raise Failed(Text("The file is no longer kept. Choose it again."))
    try:
        file = CustomerFile(data, importing.MAX_ROWS_IN_ALL, MOST_SHOWN, attempt.progress)
    except InputError as error:
        _keep_report(attempt, {"problem": say(error.text)})
    else:
        report = work(file)
        _keep_report(attempt, shown(report))
        if not report.errors:
            return report
    files.delete(attempt.job, UPLOAD)
    raise Failed(Text("The file cannot be imported as it is."))


@file_job(Text("Checking a file of customers"), permissions=MAY_IMPORT)
def preview(attempt: Attempt, digest: str) -> Text:
    report = _reported(attempt, CustomerFile.check)
    return Text(
        "Importing this file adds %(new)s customers, changes %(changed)s, and leaves "
        "%(unchanged)s as they are.",
        **{status.value: report.counts[status] for status in Status},
    )


@file_job(Text("Importing customers"), permissions=MAY_IMPORT)
def apply(attempt: Attempt, digest: str) -> Text:
    """What an earlier attempt saved reads as unchanged now, so the job keeps its own count."""
    saved = Counter[str](attempt.job.result)

    def count(batch: Counter[Status]) -> None:
        saved.update({status.value: batch[status] for status in (Status.NEW, Status.CHANGED)})
        attempt.hold(result=saved)

    report = _reported(attempt, lambda file: file.save(attempt.job.owner, count))
    files.delete(attempt.job, UPLOAD)
    unchanged = max(0, report.counts.total() - saved.total())
    return importing.summary_of({**saved, Status.UNCHANGED: unchanged})


@transaction.atomic
def start_with(kind: Kind, data: bytes, digest: str, owner: Any) -> Job:
    started = kind.start(owner=owner, digest=digest)
    files.attach(started, UPLOAD, data)
    return started


@transaction.atomic
def confirm(previewed: Job) -> Job:
    """Import the file that was previewed, once. If that cannot be done, return the preview."""
    previewed = Job.objects.select_for_update().get(pk=previewed.pk)
    if previewed.status == Job.Status.DONE and files.size(previewed, UPLOAD):
        started = apply.start(owner=previewed.owner, **previewed.arguments)
        files.hand_on(previewed, started, UPLOAD)
        previewed.result["import"] = started.pk
        previewed.save(update_fields=["result"])
    return Job.objects.filter(pk=previewed.result.get("import")).first() or previewed


def report_of(ended: Job) -> dict[str, Any]:
    data = b"" if ended.is_unfinished else b"".join(files.read(ended, REPORT))
    return dict(json.loads(data or b"{}"))


def saved_so_far(stopped: Job) -> Text | None:
    if stopped.kind != apply.name or stopped.status == Job.Status.DONE:
        return None
    count = sum(stopped.result.values())
    return importing.partly_saved(count) if count else Text("No customer was saved.")


def keep_table(
    attempt: Attempt, rows: Iterable[list[Cell]], suffix: str, mark: Callable[[str], str] = marked
) -> Text:
    with tempfile.TemporaryFile() as file:
        write_table(rows, suffix, file, mark)
        file.seek(0)
        files.write(attempt, DOWNLOAD, file)
    return Text("The file was made.")


@file_job(Text("Exporting customers"), permissions=("view_supplypoint",))
def export(attempt: Attempt, name: str) -> Text:
    total = Customer.objects.count()
    rows = customer_rows(Customer.objects.all(), lambda done: attempt.progress(done, total))
    return keep_table(attempt, rows, name.rpartition(".")[2])
