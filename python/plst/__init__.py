"""Index a text, and find patterns in it up to a one-to-one renaming of their parameters.

>>> import plst
>>> index = plst.Index("a = a + b; a = b + b", parameters="abxy")
>>> index.find("x = x + y")
[0]
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from plst._core import former_names as _former_names
from plst._plst import FormatError, LimitError

# Each is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "Alphabet": "_core.alphabet",
    "Content": "_core.results",
    "Document": "_files.document",
    "Index": "_core.index",
    "Match": "_core.results",
    "Node": "_core.nodes",
    "Repeat": "_core.results",
    "Shards": "_shards.collection",
    "Stats": "_core.results",
    "longest_common": "_core.compare",
    "pmatch": "_core.compare",
    "prev_encode": "_core.compare",
    "read": "_files.reader",
}

if TYPE_CHECKING:
    from plst import code
    from plst._core.alphabet import Alphabet
    from plst._core.compare import longest_common, pmatch, prev_encode
    from plst._core.index import Index
    from plst._core.nodes import Node
    from plst._core.results import Content, Match, Repeat, Stats
    from plst._files.document import Document
    from plst._files.reader import read
    from plst._shards.collection import Shards
else:

    def __getattr__(name: str) -> object:
        if name == "code":
            return _import_module("plst.code")
        if name not in _HOMES:
            raise AttributeError(f"module 'plst' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"plst.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


_former_names.register()

__all__ = [
    "Alphabet",
    "Content",
    "Document",
    "FormatError",
    "Index",
    "LimitError",
    "Match",
    "Node",
    "Repeat",
    "Shards",
    "Stats",
    "code",
    "longest_common",
    "pmatch",
    "prev_encode",
    "read",
]
