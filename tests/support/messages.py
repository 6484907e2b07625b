"""Finds the messages in the source, to hold the translations to them."""

import ast
import re
from pathlib import Path

import polib
from django.utils.translation import templatize

from config.translations import SOURCES

ROOT = Path(__file__).resolve().parents[2]
PLAIN = {"Text", "_", "gettext", "gettext_lazy", "gettext_noop", "ngettext", "ngettext_lazy"}
WITH_CONTEXT = {"pgettext", "pgettext_lazy", "npgettext"}
STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
CALL = re.compile(rf"\b(?:n?p?gettext|_)\({STRING}(?:, {STRING})*")


def _in_python(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            words = [arg.value for arg in node.args if isinstance(arg, ast.Constant)]
            if node.func.id in PLAIN and words:
                yield None, words[0]
            elif node.func.id in WITH_CONTEXT and len(words) > 1:
                yield words[0], words[1]


def used():
    """{(context, message): the first file that uses it}"""
    found = {}
    for package in ("billing", "simulator", "config"):
        for path in sorted((ROOT / package).rglob("*.py")):
            if "migrations" not in path.parts:
                for key in _in_python(path.read_text(encoding="utf-8")):
                    found.setdefault(key, path.relative_to(ROOT))
    for path in sorted((ROOT / "templates").rglob("*.*")):
        for call in CALL.findall(templatize(path.read_text(encoding="utf-8"))):
            for key in _in_python(call + ")"):
                found.setdefault(key, path.relative_to(ROOT))
    return found


def translated():
    """[((context, message), Japanese, file name)]"""
    return [
        ((entry.msgctxt, entry.msgid), entry.msgstr or entry.msgstr_plural.get(0, ""), path.name)
        for path in sorted(SOURCES.glob("*.po"))
        for entry in polib.pofile(str(path), encoding="utf-8")
    ]
