"""The reference page's examples are run as the page prints them."""

import html
import json
import re
import shlex

import pytest

from simulator.api import api
from simulator.api.examples import EXAMPLES

MORE = "…"


@pytest.fixture
def page(client, db):
    return client.get("/api/v1/docs").text


def is_part_of(shown, whole):
    if isinstance(shown, dict):
        return all(name in whole and is_part_of(shown[name], whole[name]) for name in shown)
    if not isinstance(shown, list) or not shown:
        return shown == whole
    first, *rest = shown
    if first == MORE:
        return any(is_part_of(rest, whole[skipped:]) for skipped in range(len(whole) + 1))
    return bool(whole) and is_part_of(first, whole[0]) and is_part_of(rest, whole[1:])


def run(client, command):
    _curl, url, *words = shlex.split(command.replace("\\\n", ""))
    if not words:
        return client.get(url)
    flags = dict(zip(words[::2], words[1::2], strict=True))
    return client.post(url, flags["-d"], flags["-H"].removeprefix("Content-Type: "))


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("name", [example.name for example in EXAMPLES])
def test_an_example_gets_the_answer_shown(client, db, page, name):
    section = re.search(rf'<section class="card" id="{name}">.*?</section>', page, re.S)[0]
    command, shown = map(html.unescape, re.findall(r"<code>(.*?)</code>", section, re.S))
    answer = run(client, command).json()

    assert is_part_of(json.loads(shown.replace(MORE, f'"{MORE}"')), answer), answer


def test_every_call_is_listed_once(page):
    listed = re.findall(r'<span class="badge accent">(\w+)</span> ([^<?]+)', page)
    paths = api.get_openapi_schema()["paths"]

    assert sorted((method.lower(), f"/api/v1/{name}") for method, name in listed) == sorted(
        (method, path) for path in paths for method in paths[path]
    )


def test_a_field_with_a_default_still_links_to_its_schema(page):
    assert re.search(r'<dt>use</dt>\s*<dd><a href="#Use">', page)


def test_every_link_has_one_target(page):
    targets = re.findall(r' id="([^"]+)"', page)

    assert len(targets) == len(set(targets))
    assert {"BillRequest", "LastBill"} <= set(re.findall(r'href="#([^"]+)"', page)) <= set(targets)
