"""The folder that holds what an installation writes: database, key, static files and mail."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from config.environment import Environment

PACKAGE_DIR = Path(__file__).resolve().parent
IN_CHECKOUT = (PACKAGE_DIR.parent / "manage.py").exists()
# A wheel carries `templates` and `static` in this package, one level down: directly under an app,
# Django would find each a second time, and a template that extends its namesake would run twice.
ASSETS_DIR = PACKAGE_DIR.parent if IN_CHECKOUT else PACKAGE_DIR / "assets"


def prepare_data_dir() -> Path:
    if named := Environment().folder("DENKIDAI_DATA_DIR"):
        folder = named
    elif IN_CHECKOUT:
        folder = PACKAGE_DIR.parent / "var"
    else:
        folder = platformdirs.user_data_path("denkidai")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SystemExit(
            f"Cannot use {folder} as the data folder ({error.strerror}). "
            "Set DENKIDAI_DATA_DIR to a folder that you can write to."
        ) from error
    return folder


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Wait for any other process that holds this folder. A killed one lets go by itself."""
    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def write_whole(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Write a file that appears complete or not at all."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            draft.touch(mode)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        error.filename = str(path)  # The draft's name would mean nothing to the operator.
        raise


def stored_secret_key(folder: Path) -> str:
    path = folder / "secret_key"

    def stored() -> str:
        return path.read_text().strip() if path.exists() else ""

    if not stored():
        with taking_turns(folder):  # Processes that start together must agree on one key.
            if not stored():
                write_whole(path, secrets.token_urlsafe(64).encode(), mode=0o600)
    return stored()
