"""An import hook that finds a released module or name where moves.txt says that it is now."""

import re
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = Path(__file__).with_name("moves.txt").read_text(encoding="utf-8")
_ROWS = [line.split() for line in _TABLE.splitlines() if line and not line.startswith("#")]
_MODULES = {old: new for old, new, *names in _ROWS if not names}
_LISTED = {row[0] for row in _ROWS}
_NAME = re.compile(r"(\w+)(?:=(\w+))?(?:\((\w+)=(\w+)\))?")


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def _home_of(module: str) -> str:
    """Return where a module is now, or "". A package takes its modules along."""
    if module in _MODULES or not module:
        return _MODULES.get(module, "")
    package, _, name = module.rpartition(".")
    home = _home_of(package)
    return home and f"{home}.{name}"


def _look_up(module: ModuleType, name: str) -> Any:
    old, home = module.__name__, _home_of(module.__name__)
    moved = {
        found[0]: (row[1], *found[1:])
        for row in _ROWS
        for found in (_NAME.findall(" ".join(row[2:])) if row[0] == old else ())
    }
    if name in moved:
        new, new_name, was, now = moved[name]
        value = getattr(import_module(new), new_name or name)
        if not was:
            return value
        return lambda *args, **kw: value(*args, **{now if k == was else k: kw[k] for k in kw})
    if f"{old}.{name}" in _LISTED:  # The module at its new path would lack its released names.
        return import_module(f"{old}.{name}")
    if name == "__all__":  # A star import asks for it.
        names = {*vars(module), *moved, *dir(import_module(home or old))}
        return [each for each in names if not each.startswith("_")]
    is_submodule = PathFinder.find_spec(f"{old}.{name}", vars(module).get("__path__", ()))
    if not home or is_submodule or name.startswith("__"):
        raise AttributeError(f"module {old!r} has no attribute {name!r}")
    return getattr(import_module(home), name)


class _Forwarder(Loader):
    """Makes an empty module in place of one that is gone."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module)


class _Extender(SourceFileLoader):
    """Loads a module that is still there, though some of its names have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _Forwarder().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        home, is_listed = _home_of(name), name in _LISTED
        if not (home or is_listed):
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder with no origin is only what an upgrade in place left behind.
        if spec and spec.origin:
            if is_listed:
                spec.loader = _Extender(name, spec.origin)
            return spec
        if is_listed or find_spec(home):
            return ModuleSpec(name, _Forwarder(), is_package=True)
        return None
