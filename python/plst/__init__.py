"""Index a text, and find patterns in it up to a one-to-one renaming of their parameters.

>>> import plst
>>> index = plst.Index("a = a + b; a = b + b", parameters="abxy")
>>> index.find("x = x + y")
[0]
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from plst._alphabet import Alphabet
from plst._compare import longest_common, pmatch, prev_encode
from plst._index import Index
from plst._plst import FormatError, LimitError
from plst._results import Match, Repeat, Stats

# Importing these only when they are used keeps `import plst` quick.
_LATER = {
    "Document": "_files.documents",
    "Node": "_trie",
    "Shards": "_shards",
    "read": "_files.documents",
}

if TYPE_CHECKING:
    from plst import code
    from plst._files.documents import Document, read
    from plst._shards import Shards
    from plst._trie import Node
else:

    def __getattr__(name: str) -> object:
        if name == "code":
            return _import_module("plst.code")
        if name in _LATER:
            return getattr(_import_module(f"plst.{_LATER[name]}"), name)
        raise AttributeError(f"module 'plst' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Alphabet",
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
