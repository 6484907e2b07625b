"""Stores what a check found. No cell of the file is stored, not even one that was wrong."""

import hashlib
import json
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.utils import timezone

from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import said_in_each_language
from simulator.issued_bills.checking import Check
from simulator.issued_bills.marking import verdicts_of
from simulator.issued_bills.results import details_of
from simulator.models import BillCheck, BillEvidence

_KEPT_FOR = timedelta(days=365)
_MOST_BAD_ROWS = 200
_QUOTING = {"value", "name", "slug", "text", "size", "day", "start", "end"}


def store(book: PriceBook, check: Check, owner: Any) -> BillCheck:
    words = said_in_each_language
    report = {
        "columns": check.columns,
        "notes": [*map(words, check.notes)],
        "shares": [
            {
                "plan": words(share.plan.title),
                "month": words(share.month),
                "matching": share.matching,
                "bills": share.bills,
                "percent": f"{share.percent:.1f}",
            }
            for share in check.shares
        ],
        "findings": [
            {
                "cause": words(finding.heading),
                "is_confirmed": finding.is_confirmed and not finding.is_doubtful,
                "details": [*map(words, (*finding.remarks, *details_of(check, finding)))],
            }
            for finding in check.findings
        ],
        "bad_count": len(check.bad_rows),
        "bad_rows": [
            words(row.locate(_unquoted(problem)))
            for row, problem in check.bad_rows[:_MOST_BAD_ROWS]
        ],
        "versions": [*map(asdict, verdicts_of(book, check))],
    }
    same = json.dumps([owner.pk, str(timezone.localdate()), report])
    counts = {"bills": len(check.outcomes), "matching": check.matching}
    return BillCheck.objects.get_or_create(
        digest=hashlib.sha256(same.encode()).hexdigest(),
        defaults={"owner": owner, "report": report, **counts},
    )[0]


def delete_expired() -> None:
    """A version's history names the check that it was marked from, so that one stays."""
    marks = dict(BillEvidence.objects.values_list("version", "words"))
    for check in BillCheck.objects.filter(made_at__lt=timezone.now() - _KEPT_FOR):
        if all(marks.get(each["version"]) != each["words"] for each in check.report["versions"]):
            check.delete()


def _unquoted(text: Text) -> Text:
    """A cell in the wrong column may hold a name or an address, so a message keeps none."""
    values = {
        name: _unquoted(value) if isinstance(value, Text) else "…" if name in _QUOTING else value
        for name, value in text.values
    }
    return Text(text.template, **values)
