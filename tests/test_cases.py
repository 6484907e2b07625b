"""Runs the requests in tests/cases, one JSON object a line, against the API.

The `published-*` files hold figures that utilities, households and retailers published. The others
were worked from the supply terms.
"""

import json
from decimal import Decimal
from pathlib import Path

import pytest

pytestmark = pytest.mark.whole_catalogue

CASES = [
    pytest.param(case, id=f"{path.stem}:{case['id']}")
    for path in sorted((Path(__file__).parent / "cases").glob("*.jsonl"))
    for case in map(json.loads, path.read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize("case", CASES)
def test_the_api_gives_the_expected_answer(post, case):
    response = post(case["path"], case["request"])
    answer = response.json()

    assert response.status_code == case.get("status", 200), answer
    expected = case.get("expect", {})
    assert {field: answer[field] for field in expected} == expected
    if "lines" in answer:
        assert sum(Decimal(line["amount"]) for line in answer["lines"]) == answer["total"]
    if response.status_code == 422:
        assert answer["errors"][0]["field"]
