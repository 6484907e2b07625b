import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.management.monthly_import import contents_of
from billing.parsing.tables.text_cells import marked_if_formula
from billing.wording import say
from simulator.customers.spreadsheets import write_table
from simulator.issued_bills.checking import Check, check_file
from simulator.issued_bills.results import details_of, table_of
from simulator.management.private_files import private_file

_MOST_BAD_ROWS = 200


class Command(BaseCommand):
    help = "Recomputes issued bills, and groups those that differ by cause. It stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        columns = "plan,month,amperes,kwh,total"
        parser.add_argument("file", type=Path, help=f"CSV or xlsx with the columns {columns}")
        parser.add_argument("--out", type=Path, help="write each row's result, as CSV or .xlsx")

    def handle(self, *args: Any, file: Path, out: Path | None, **options: Any) -> None:
        """Scripts read the last line, so it is always there, and no error follows it."""
        check, has_failed = Check(), False
        if reconfigure := getattr(self.stdout, "reconfigure", None):
            reconfigure(errors="replace")  # A scheduled job's locale may lack ¥ and Japanese.
        try:
            data = contents_of(Path(file))
            if out and os.path.exists(out) and Path(out).samefile(file):  # noqa: PTH110 (never raises)
                raise CommandError(_("--out names the file to be checked. Choose another name."))
            check = check_file(price_book(), data)
            self._report(check)
            if out:
                _write(check, Path(out))
        except (CommandError, InputError) as error:
            self.stdout.flush()
            self.stderr.write(say(error.text) if isinstance(error, InputError) else str(error))
            has_failed = True
        self.stdout.write(f"{check.matching} of {len(check.outcomes)} match")
        if has_failed or check.matching < len(check.outcomes):
            raise SystemExit(1)

    def _report(self, check: Check) -> None:
        write = self.stdout.write
        for note in check.notes:
            write(say(note))
        width = max((len(share.plan.slug) for share in check.shares), default=0)
        for share in check.shares:
            counts = f"{share.matching}/{share.bills}"
            write(f"{share.plan.slug:{width}}  {share.month}  {counts:>13}  {share.percent:5.1f}%")
        for number, finding in enumerate(check.findings, 1):
            write("")
            write(say(Text("Finding %(number)s: %(cause)s", number=number, cause=finding.heading)))
            for line in (*finding.remarks, *details_of(check, finding)):
                write(f"  {say(line)}")
        if check.bad_rows:
            write("")
        for row, problem in check.bad_rows[:_MOST_BAD_ROWS]:
            write(_printable(say(row.locate(problem))))
        if (more := len(check.bad_rows) - _MOST_BAD_ROWS) > 0:
            write(say(Text("Further bad rows: %(count)s. --out lists them all.", count=more)))
        write("")


def _printable(line: str) -> str:
    """A quoted cell must not break the line or steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in line)


def _write(check: Check, out: Path) -> None:
    kind = "xlsx" if out.suffix.lower() == ".xlsx" else "csv"
    with private_file(out) as file:
        write_table(table_of(check), kind, file, marked_if_formula)
