"""The project's public Python names as lines of text, and whether such a line still holds.

A line is `module:name`, followed for a callable by its arguments, as in `m:f(a, b=, *, c=)`.
"""

import ast
import inspect
import pkgutil
from importlib import import_module
from inspect import Parameter
from pathlib import Path

ROOT = Path(__file__).parents[2]
_NOT_RELEASED = {"benchmarks", "forwarding", "tests"}
# Importing it starts an ad server.
_NOT_IMPORTED = {"adlot.wsgi"}
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def present_names():
    for marker in sorted(ROOT.glob("*/__init__.py")):
        for path in sorted(marker.parent.rglob("*.py")):
            parts = path.relative_to(ROOT).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            if parts[0] in _NOT_RELEASED or "migrations" in parts or module in _NOT_IMPORTED:
                continue
            yield module
            names = dict.fromkeys(_defined(ast.parse(path.read_text(encoding="utf-8")).body))
            for name in [*names, *getattr(import_module(module), "__all__", ())]:
                yield f"{module}:{name}{_written(_signature(f'{module}:{name}'))}"


def fault(line):
    """Why a program that relies on `line` would now break, or ""."""
    name, _, arguments = line.partition("(")
    try:
        if ":" not in name:
            import_module(name)
            return ""
        now = _signature(name)
    except (ImportError, AttributeError) as error:
        return str(error)
    if not arguments:
        return ""
    return "It cannot be called." if now is None else changed_call(_read(f"({arguments}"), now)


def changed_call(old, new):
    """How a call that fitted the signature `old` can fail to mean the same under `new`, or ""."""
    private = [p for p in old.parameters.values() if p.name[0] == "_" and p.default is not p.empty]
    old = old.replace(parameters=[p for p in old.parameters.values() if p not in private])
    kinds = {p.kind for p in new.parameters.values()}
    was, now = (
        [p.name for p in s.parameters.values() if p.kind in _POSITIONAL] for s in (old, new)
    )
    if now[: len(was)] != was and not (Parameter.VAR_POSITIONAL in kinds and not now):
        return f"Its positional arguments are now {now}."
    for before in old.parameters.values():
        if before.kind in _VARIADIC and before.kind not in kinds:
            return f"It no longer takes {before}."
        named = before.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        if named and before.name not in new.parameters and Parameter.VAR_KEYWORD not in kinds:
            return f"It no longer takes {before.name}."
    for after in new.parameters.values():
        before = old.parameters.get(after.name)
        required = after.default is Parameter.empty and after.kind not in _VARIADIC
        if required and (before is None or before.default is not Parameter.empty):
            return f"It now needs {after.name}."
    return ""


def _defined(statements, owner=""):
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign) and not owner:
            found = [n for n in ast.walk(node) if isinstance(n, ast.Name)]
            names = [n.id for n in found if isinstance(n.ctx, ast.Store) and n.id.isupper()]
        else:
            continue
        for name in names:
            if not name.startswith("_") and name != "Meta":
                yield owner + name
                if isinstance(node, ast.ClassDef):
                    yield from _defined(node.body, f"{owner}{name}.")


def _signature(name):
    """`None` for what is not a function or a class with a constructor of the project's own."""
    found = pkgutil.resolve_name(name)
    if inspect.isclass(found):
        own = {"__init__", "__new__"}
        makers = [base for base in found.__mro__ if own & vars(base).keys()]
        if not (ROOT / makers[0].__module__.partition(".")[0]).is_dir():
            return None
        if any(base.__module__ in ("enum", "typing") for base in type(found).__mro__):
            return None
    elif not inspect.isroutine(inspect.unwrap(found)) or not callable(found):
        return None
    return inspect.signature(found)


def _written(signature):
    if signature is None:
        return ""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else None)
        for p in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=None", "=")


def _read(written):
    arguments = written[1:-1].replace("=", "=None")
    return inspect.signature(eval(f"lambda {arguments}: None"))
