"""Imports go one way: config, simulator, billing, billing.engine."""

import ast
import sys

import pytest

from tests.messages import ROOT


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path.name, node.module


@pytest.mark.parametrize(
    ("package", "above"), [("simulator", {"config"}), ("billing", {"config", "simulator"})]
)
def test_no_package_imports_one_above_it(package, above):
    assert [pair for pair in imports_of(package) if pair[1].split(".")[0] in above] == []


def test_the_engine_needs_only_the_standard_library():
    outside = [
        (file, module)
        for file, module in imports_of("billing/engine")
        if not module.startswith("billing.engine")
        and module.split(".")[0] not in sys.stdlib_module_names
    ]
    assert outside == []
