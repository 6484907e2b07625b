"""Holds the two pages of docs to the code. Their examples were worked from the clauses."""

import json
import pkgutil
import re

import pytest

from simulator.calculators import CALCULATORS
from tests.support.messages import ROOT
from tests.support.sweeps import sweep

REFERENCE = (ROOT / "docs/api-calculators.md").read_text(encoding="utf-8")
RULE_BOOK = (ROOT / "docs/rule-book.md").read_text(encoding="utf-8")
EXAMPLES = {
    path: (json.loads(request), json.loads(answer))
    for path, request, answer in re.findall(r"^POST (\S+)\n(.*?)\n→ (.*?)$", REFERENCE, re.M | re.S)
}
FUNCTIONS = re.findall(r"`(\w+(?:\.\w+)+)`", RULE_BOOK.split("\n## ")[2])
ODD_VALUES = [None, 0, -1, "0.0001", 10**9, "", "2000-01-01", "2060-12-31", "2060-12", [], {}, True]


def test_every_calculator_has_an_example():
    assert EXAMPLES.keys() == {*CALCULATORS, "bill", "special-bill"}


@pytest.mark.parametrize("path", EXAMPLES)
def test_the_example_is_right(ask, path):
    request, expected = EXAMPLES[path]
    answer = ask(path, request)

    assert {field: answer[field] for field in expected} == expected


def spoilt(value):
    """Copies of a request, each with one value replaced by an odd one."""
    if isinstance(value, dict):
        yield from ({**value, key: odd} for key in value for odd in spoilt(value[key]))
    elif isinstance(value, list):
        yield from ([odd, *value[1:]] for odd in spoilt(value[0]))
    yield from ODD_VALUES


@pytest.mark.parametrize("path", sweep(EXAMPLES, quick=["late-interest"]))
def test_odd_values_are_answered_or_refused(post, path):
    statuses = {post(path, body).status_code for body in spoilt(EXAMPLES[path][0]) if body}

    assert 422 in statuses
    assert statuses <= {200, 400, 422}


def test_the_working_is_in_the_callers_language(client, db):
    request, _answer = EXAMPLES["late-interest"]
    response = client.post(
        "/api/v1/late-interest", request, "application/json", HTTP_ACCEPT_LANGUAGE="ja"
    )

    last = response.json()["working"][-1]
    assert last == {"label": "延滞利息", "value": "28円", "clause": "SE §30"}


def test_every_function_in_the_rule_book_exists():
    assert len(FUNCTIONS) > 60
    for name in FUNCTIONS:
        assert pkgutil.resolve_name(f"billing.engine.{name}")
