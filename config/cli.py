"""The `denkidai` command: Django's commands, and ours."""

import os
import platform
import sys
from importlib import metadata

import django
from django.core.management import execute_from_command_line, get_commands
from django.utils import translation

from config.storage import explanation_of


def main() -> None:
    if sys.argv[1:] == ["--version"]:
        print(f"Denkidai {metadata.version('denkidai')} on Django {django.get_version()}")
        return
    if platform.system() == "Windows":  # Gunicorn and our file locks need a Unix.
        raise SystemExit("Denkidai does not run on Windows. Use Linux, in WSL 2 or a container.")
    try:
        _run_command()
    except Exception as error:
        if "--traceback" in sys.argv or not (explanation := explanation_of(error)):
            raise
        raise SystemExit(explanation) from error


def _run_command() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    in_japanese = (os.environ.get("LC_ALL") or os.environ.get("LANG", "")).startswith("ja")
    translation.activate("ja" if in_japanese else "en")
    command = sys.argv[1] if len(sys.argv) > 1 else ""
    if get_commands().get(command) in ("billing", "simulator") and "--help" not in sys.argv:
        from config.installation import install_if_needed  # This needs the apps to be loaded.

        install_if_needed(sys.stderr)
    execute_from_command_line(sys.argv)
