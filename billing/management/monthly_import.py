"""What the monthly import commands share."""

import getpass
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.catalogue.series import Series, wait_for_other_writers
from billing.engine.text import Text
from billing.monthly import importing
from billing.parsing import typed
from billing.parsing.tables import MAX_BYTES
from billing.wording import Yen, say


class ImportCommand(BaseCommand):
    """An import may run unattended, so it only warns of a jump in a figure, and never asks."""

    series: Series

    def add_arguments(self, parser: CommandParser) -> None:
        columns = ",".join(self.series.required)
        parser.add_argument("file", type=Path, help=f"CSV or xlsx with the columns {columns}")
        parser.add_argument("--dry-run", action="store_true", help="check it, but save nothing")

    def handle(self, *, file: Path, dry_run: bool, **options: Any) -> None:
        try:
            entries, notes = importing.read_file(self.series, contents_of(file))
            with as_only_writer(unless=dry_run):
                batch = importing.examine(self.series, entries)
                if not dry_run:
                    reason = f"Command line ({_account()}): {typed.shortened(file.name)}"
                    importing.store(batch, reason=reason)
        except importing.Refused as refused:
            raise command_error(refused) from refused
        for change in batch.changes:
            cells = [
                self._cell(batch.series.shown(change.after, name)) for name in self.series.columns
            ]
            self.stdout.write("  ".join([*cells, say(change.outcome)]))
        conclude(self, notes + batch.doubts + batch.notes, batch.summary, dry_run=dry_run)

    @staticmethod
    def _cell(value: object) -> str:
        """Plain figures stay as a file has them, for a script that reads the output."""
        return say(value) if isinstance(value, Text | Yen) else str(value)


def command_error(refused: importing.Refused) -> CommandError:
    return CommandError("\n".join([_("Nothing was saved."), *map(say, refused.problems)]))


def conclude(
    command: BaseCommand, warnings: Iterable[Text], summary: Text, *, dry_run: bool
) -> None:
    for warning in warnings:
        line = _("Warning: %(warning)s") % {"warning": say(warning)}
        command.stderr.write(line, command.style.WARNING)
    command.stdout.write(say(summary))
    command.stdout.write(_("Dry run: nothing was saved.") if dry_run else _("Saved."))


@contextmanager
def as_only_writer(*, unless: bool) -> Iterator[None]:
    """A dry run takes no lock. On SQLite, even an empty transaction would stop all writers."""
    if unless:
        yield
        return
    with transaction.atomic():
        wait_for_other_writers()
        yield


def contents_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        problem = _("%(file)s cannot be opened: %(cause)s")
        raise CommandError(problem % {"file": path, "cause": error.strerror}) from error


def _account() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "?"
