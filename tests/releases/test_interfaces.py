"""A program written against a release keeps working.

Each line of a release's names.txt is one of its modules, followed by that module's public names.
"""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.support.messages import ROOT


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("*/names.txt")), ids=lambda path: path.parent.name
)
def test_every_released_name_imports(path):
    lines = [line.split() for line in path.read_text().splitlines()]
    gone = [
        f"{module}:{name}"
        for module, *names in lines
        for name in ["__name__", *names]
        if not hasattr(import_module(module), name)
    ]
    assert gone == []


def test_an_old_path_gives_the_very_same_object():
    from billing import typed
    from billing.engine.proration import Change, MidPeriodChange
    from billing.parsing import typed as moved

    assert (Change, typed.read_month) == (MidPeriodChange, moved.read_month)


@pytest.mark.parametrize("program", ["import simulator.year", "from billing.typed import *; KWH"])
def test_an_old_path_works_as_a_programs_first_import(program):
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


@pytest.mark.parametrize("name", ["billing.tables.nothing", "simulator.tools.nothing"])
def test_a_module_that_never_was_is_still_an_error(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(name)


def test_the_apis_schemas_keep_their_released_names(client):
    schemas = client.get("/api/v1/openapi.json").json()["components"]["schemas"]
    assert {name for name in schemas if "__" in name} == {
        "simulator__bill_request__Days",
        "billing__engine__bands__Days",
    }
