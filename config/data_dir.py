"""The folder that holds what an installation writes: database, key, static files and mail."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs

PACKAGE_DIR = Path(__file__).resolve().parent
IN_CHECKOUT = (PACKAGE_DIR.parent / "manage.py").exists()
# A wheel carries `templates` and `static` in this package, one level down: directly under an app,
# Django would find each a second time, and a template that extends its namesake would run twice.
ASSETS_DIR = PACKAGE_DIR.parent if IN_CHECKOUT else PACKAGE_DIR / "assets"


def prepare_data_dir() -> Path:
    if named := os.environ.get("DENKIDAI_DATA_DIR"):
        folder = Path(named).expanduser().resolve()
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


def stored_secret_key(folder: Path) -> str:
    path = folder / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(64))
            draft.flush()
            # A link never replaces a file, so processes that start together agree on one key.
            try:
                os.link(draft.name, path)
            except FileExistsError:
                pass
            except OSError:  # This file system has no links.
                path.write_text(Path(draft.name).read_text())
    return path.read_text().strip()
