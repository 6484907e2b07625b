"""A check in words, and as a table with a row for each bill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from billing.engine.text import Text
from billing.wording import Yen, months_from, say
from simulator.customers.spreadsheets import Cell
from simulator.issued_bills.checking import Check
from simulator.issued_bills.findings import Finding

_MOST_PLANS, _MOST_ROWS = 5, 10
_HEADER = "row,sheet,plan,month,contract,kwh,total,recomputed,difference,result,finding,cause"


def listed(items: Sequence[object], count: int | None = None) -> Text:
    """Join the items, and say how many more of `count` there are."""
    text = Text("%(name)s", name=items[0])
    for item in items[1:]:
        text = Text("%(list)s, %(item)s", list=text, item=item)
    if more := (count or len(items)) - len(items):
        return Text("%(list)s and %(count)s more", list=text, count=more)
    return text


def details_of(check: Check, finding: Finding) -> list[Text]:
    """Say which bills a finding holds. Nothing here tells one customer's use from another's."""
    plans = list(dict.fromkeys(case.facts.basis.plan for case in finding.cases))
    months = [case.facts.basis.month for case in finding.cases]
    over = sum(case.difference * case.count for case in finding.cases if case.difference > 0)
    under = -sum(case.difference * case.count for case in finding.cases if case.difference < 0)
    rows = [each.row.place for each in islice(check.rows_of(finding), _MOST_ROWS)]
    details = [
        Text(
            "Bills: %(count)s (%(plans)s; %(months)s)",
            count=finding.count,
            plans=listed([plan.title for plan in plans[:_MOST_PLANS]], len(plans)),
            months=months_from(min(months), max(months)),
        )
    ]
    if over:
        details.append(Text("Billed above our totals: %(yen)s in all", yen=Yen(over)))
    if under:
        details.append(Text("Billed below our totals: %(yen)s in all", yen=Yen(under)))
    details += (Text("About our totals: %(note)s", note=note) for note in finding.notes)
    return [*details, Text("Rows: %(rows)s", rows=listed(rows, finding.count))]


def table_of(check: Check) -> Iterator[list[Cell]]:
    """The headings and results are for programs too, so they are the same in any language."""
    numbers = defaultdict(list)
    for number, finding in enumerate(check.findings, 1):
        for each in finding.cases:
            numbers[each].append(number)
    causes = [say(finding.heading) for finding in check.findings]
    yield [*_HEADER.split(",")]
    for row, plan, month, case, problem in check.outcomes:
        cells: list[Cell] = [row.number, row.sheet or None, plan.slug if plan else None]
        cells.append(str(month) if month else None)
        if case is None:
            yield [*cells, *[None] * 5, "bad row", None, say(problem)]
            continue
        contract, found = case.facts.contract, numbers.get(case, [])
        yield [
            *cells,
            str(contract) if contract else None,
            case.facts.kwh,
            case.issued,
            case.ours.total,
            case.difference,
            "differs" if case.difference else "match",
            found[0] if len(found) == 1 else " & ".join(map(str, found)),
            " ".join(causes[number - 1] for number in found),
        ]
