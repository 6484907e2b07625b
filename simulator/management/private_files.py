"""Opens the files into which commands write customers' data."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.management import CommandError

OWNER_ONLY = 0o600


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """Only its owner may read a new file. Any failure to write it ends the command."""
    try:
        with open(path, "wb", opener=lambda name, flags: os.open(name, flags, OWNER_ONLY)) as file:
            yield file
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from error
