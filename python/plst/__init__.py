"""Index a text, and find patterns in it up to a one-to-one renaming of their parameters.

>>> import plst
>>> index = plst.Index("a = a + b; a = b + b", parameters="abxy")
>>> index.find("x = x + y")
[0]
"""

from plst import code
from plst._alphabet import Alphabet
from plst._compare import longest_common, pmatch, prev_encode
from plst._files.documents import Document, read
from plst._index import Index
from plst._plst import FormatError, LimitError
from plst._results import Match, Repeat, Stats
from plst._shards import Shards
from plst._trie import Node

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

# Pickles name a class by its module. This keeps the private modules free to move.
for _class in (Alphabet, Document, Index, Match, Node, Repeat, Shards, Stats):
    _class.__module__ = __name__
