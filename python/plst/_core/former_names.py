"""The private modules that released pickles name, and where their contents are now."""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_HOMES = {
    "plst._compare": "plst._core.compare",
    "plst._files.documents": "plst._files.reader",
    "plst._reading": "plst._core.reading",
    "plst._texts": "plst._core.texts",
    "plst._trie": "plst._core.nodes",
}


def _look_up(home: str, name: str) -> object:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(import_module(home), name)


def register() -> None:
    """`pickle` imports the package before a module of it, and then finds these."""
    for former, home in _HOMES.items():
        module = sys.modules[former] = ModuleType(former)
        vars(module)["__getattr__"] = partial(_look_up, home)
