"""The public names of every module, as a release's names.txt lists them."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("billing", "config", "simulator")
# Nobody imports a migration, `released` only serves old names, and importing `wsgi` starts a site.
LEFT_OUT = {"migrations", "released", "wsgi"}


def defined_by(statement):
    match statement:
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.Assign() | ast.AnnAssign(value=ast.expr()):
            targets = getattr(statement, "targets", None) or [statement.target]
            nodes = (node for target in targets for node in ast.walk(target))
            return [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    return []


def public(names):
    return sorted(name for name in names if not name.startswith("_"))


def public_names(path, module):
    """Return what a module defines, or what it gathers if it is a package that defines nothing."""
    body = ast.parse(path.read_bytes()).body
    own = {name for statement in body for name in defined_by(statement)}
    gathered = {
        each.asname or each.name
        for statement in body
        if isinstance(statement, ast.ImportFrom) and statement.module.startswith(f"{module}.")
        for each in statement.names
    }
    return public(own) or public(gathered)


def lines():
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            if LEFT_OUT.isdisjoint(parts):
                module = ".".join(parts).removesuffix(".__init__")
                yield " ".join([module, *public_names(path, module)])
