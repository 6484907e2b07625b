"""An import hook that finds a released module or name where `moves` says that it is now."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from billing.released.moves import KEYWORDS, MODULES, NAMES


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def _home_of(module: str) -> str:
    """Return where a module is now, or "". A package takes its modules along."""
    if module in MODULES or not module:
        return MODULES.get(module, "")
    package, _, name = module.rpartition(".")
    home = _home_of(package)
    return home and f"{home}.{name}"


def _look_up(module: ModuleType, name: str) -> Any:
    old = module.__name__
    moved = NAMES.get(old, {}).get(name)
    is_submodule = PathFinder.find_spec(f"{old}.{name}", vars(module).get("__path__", ()))
    if moved:
        value = resolve_name(moved if ":" in moved else f"{moved}:{name}")
    elif not is_submodule and not name.startswith("__") and (home := _home_of(old)):
        value = getattr(import_module(home), name)
    elif name == "__all__":  # A star import asks for it.
        names = {*vars(module), *NAMES.get(old, ()), *dir(import_module(_home_of(old) or old))}
        value = [each for each in names if not each.startswith("_")]
    else:
        raise AttributeError(f"module {old!r} has no attribute {name!r}")
    keywords = KEYWORDS.get(f"{old}:{name}")
    return _taking(keywords, value) if keywords else value


def _taking(old_keywords: Mapping[str, str], function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{old_keywords.get(key, key): kwargs[key] for key in kwargs})

    return call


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
        home, is_listed = _home_of(name), name in MODULES or name in NAMES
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
