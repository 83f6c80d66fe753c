"""The import hook that carries out the table of forwarded names."""

import inspect
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from forwarding.table import FORWARDED

_MODULES_WITH_OLD_NAMES = {name.partition(":")[0] for name in FORWARDED if ":" in name}


def install() -> None:
    """Put the hook in place, unless it is there already."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if new := _moved_to(name):
            try:
                is_package = hasattr(import_module(new), "__path__")
            except ModuleNotFoundError as error:
                if error.name != new:
                    raise
                return None
            return ModuleSpec(name, _MovedModuleLoader(), is_package=is_package)
        spec = PathFinder.find_spec(name, path) if name in _MODULES_WITH_OLD_NAMES else None
        if spec and spec.origin:
            spec.loader = _LiveModuleLoader(name, spec.origin)
        return spec


class _MovedModuleLoader(Loader):
    """Makes a stand-in for a module that is gone, which looks up every name in its successor."""

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__, _moved_to(module.__name__))
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


class _LiveModuleLoader(SourceFileLoader):
    """Loads a module as usual, and then gives it and its classes the names that they have lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_look_up, self.name)
        for old, new in FORWARDED.items():
            home, _, name = old.partition(":")
            owner, _, attribute = name.partition(".")
            if home == self.name and attribute:
                setattr(vars(module)[owner], attribute, _OldAttribute(old, new))


class _OldAttribute:
    """A method, property or field that has another name now, or has retired."""

    def __init__(self, old: str, new: str) -> None:
        self._old, self._new = old, new

    def __get__(self, instance: object, owner: type) -> Any:
        if ":" in self._new:
            _warn(self._old, self._new)
            return resolve_name(self._new).__get__(instance, owner)
        if instance is None:
            return getattr(owner, self._new, self)
        _warn(self._old, self._new)
        return getattr(instance, self._new)


def _moved_to(module: str) -> str:
    """The module's new name, or "". A package takes its modules with it."""
    parent, _, last = module.rpartition(".")
    if module in FORWARDED:
        return FORWARDED[module]
    return f"{moved}.{last}" if parent and (moved := _moved_to(parent)) else ""


def _look_up(module: str, name: str) -> Any:
    old, successor = f"{module}:{name}", _moved_to(module)
    if successor and name == "__all__":
        renamed = [n.partition(":")[2] for n in FORWARDED if n.startswith(f"{module}:")]
        return [n for n in (*vars(import_module(successor)), *renamed) if not n.startswith("_")]
    new = FORWARDED.get(old)
    if new is None and successor and not name.startswith("__"):
        new = f"{successor}:{name}" if hasattr(import_module(successor), name) else None
    if new is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    new, _, arguments = new.removesuffix(")").partition("(")
    found = resolve_name(new)
    if isinstance(found, ModuleType) and successor and hasattr(sys.modules[module], "__path__"):
        return import_module(f"{module}.{name}")
    _warn(old, new)
    if arguments:
        return _with_old_arguments(found, dict(p.split("=") for p in arguments.split(", ")))
    return found


def _with_old_arguments(function: Callable[..., Any], new_names: dict[str, str]) -> Any:
    @wraps(function)
    def call(*positional: Any, **named: Any) -> Any:
        return function(*positional, **{new_names.get(n, n): value for n, value in named.items()})

    old_names = {new: old for old, new in new_names.items()}
    signature = inspect.signature(function)
    as_released = [p.replace(name=old_names.get(n, n)) for n, p in signature.parameters.items()]
    vars(call)["__signature__"] = signature.replace(parameters=as_released)
    return call


def _warn(old: str, new: str) -> None:
    """The warning points at the caller's caller, which is the old program."""
    advice = "" if new.startswith("forwarding.") else f" Use {new.replace(':', '.')}."
    warnings.warn(f"{old.replace(':', '.')} is deprecated.{advice}", DeprecationWarning, 3)
