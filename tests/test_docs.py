"""The docs' examples run, and what they point to exists."""

import doctest
import json
import re
import shlex

import pytest
from django.core.management import call_command, get_commands, load_command_class

from billing.catalogue import price_book
from billing.engine.periods import Month
from simulator.models import Customer
from tests.support.messages import ROOT

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def page(name):
    return PAGES[ROOT / "docs" / name]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


COMMANDS = sorted(
    {
        command
        for text in PAGES.values()
        for block in blocks(text, "sh")
        for command in re.findall(r"denkidai ([a-z_]+\b[^#\n]*)", block)
    }
)
REQUESTS = re.findall(r"^POST (\S+)\n(.*?)\n→ (.*?)$", page("api.md"), re.M | re.S)


def test_the_python_example_prints_what_it_shows(db):
    failed, tried = doctest.testfile(
        str(ROOT / "docs/calculation.md"), module_relative=False, encoding="utf-8"
    )
    assert (failed, bool(tried)) == (0, True)


@pytest.mark.whole_catalogue
@pytest.mark.parametrize(("path", "body", "answer"), REQUESTS, ids=[each[0] for each in REQUESTS])
def test_a_request_gets_the_answer_shown(post, path, body, answer):
    expected, got = json.loads(answer), post(path, body).json()
    assert {field: got[field] for field in expected} == expected


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_takes_the_arguments_shown(command):
    name, *arguments = shlex.split(re.sub(r"[\[\]]", "", command))
    parser = load_command_class(get_commands()[name], name).create_parser("denkidai", name)
    assert parser.parse_known_args(arguments)[1] == []


def test_the_example_files_import(db, tmp_path):
    for name, command in (
        ("monthly-data", "import_fuel_prices"),
        ("customers", "import_customers"),
    ):
        (tmp_path / name).write_text(blocks(page(f"{name}.md"), "csv")[0], encoding="utf-8")
        call_command(command, str(tmp_path / name))

    assert price_book().indexes.fuel_for(Month(2026, 12)).prices == (110_000, 105_000, 24_000)
    assert Customer.objects.get(number="A-1001").supply_points.get().usage["2026-08"] == 420


def test_links_and_named_files_exist():
    missing = [
        (path.name, target)
        for path, text in PAGES.items()
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text)
        if not (path.parent / target).exists()
    ]
    missing += [
        (path.name, target)
        for path, text in PAGES.items()
        for target in re.findall(r"`((?:billing|simulator|config|tests)/[\w/.-]*)`", text)
        if not (ROOT / target).exists()
    ]
    assert missing == []


def anchors_in(text):
    headings = re.findall(r"^#+ (.+)", text, re.M)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_a_link_to_a_section_finds_its_heading():
    missing = [
        (path.name, target, anchor)
        for path, text in PAGES.items()
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", text)
        if anchor not in anchors_in(PAGES[(path.parent / target).resolve()] if target else text)
    ]
    assert missing == []


def test_the_readme_lists_every_page():
    readme = PAGES[ROOT / "README.md"]
    assert [p.name for p in PAGES if p.parent != ROOT and f"docs/{p.name}" not in readme] == []


def test_every_setting_is_documented():
    source = "".join(
        (ROOT / "config" / name).read_text() for name in ("settings.py", "data_dir.py")
    )
    names = set(re.findall(r"DENKIDAI_[A-Z_]+|DATABASE_URL", source))
    assert names == set(re.findall(r"^\| `([A-Z_]+)`", page("deployment.md"), re.M))
