"""The file that makes a folder of index files one collection. `docs/format.md` specifies it."""

from __future__ import annotations

import json
import os
import re
from dataclasses import asdict, dataclass, field
from typing import Any

from plst._core.alphabet import Alphabet, from_json, to_json
from plst._core.layout import Layout
from plst._core.opened import Opened
from plst._core.reading import Reading
from plst._core.safe import safe
from plst._core.storage import Around, write_atomically
from plst._core.symbols import Kind
from plst._plst import FormatError

NAME = "plst-shards.json"
#: The newest that can be read. A collection is written as the oldest that can describe it.
VERSION = 3
SHARD_NAME = re.compile(r"shard-[0-9a-f]{32}\.plst")


@dataclass(frozen=True, slots=True)
class Shard:
    #: Its name in the folder: a hash of all that went into it.
    file: str
    documents: int
    symbols: int
    kind: Kind | None
    types: list[str]

    @classmethod
    def of(cls, file: str, index: Opened) -> Shard:
        stats, metadata = index.stats, index.metadata
        return cls(file, stats.documents, stats.symbols, metadata.kind, metadata.types)


@dataclass(slots=True)
class Manifest:
    alphabet: Alphabet
    #: The (mode, encoding, language) that files are read with, or `None` for texts in memory.
    reading: list[Any] | None
    layout: Layout
    shards: list[Shard] = field(default_factory=list)
    #: How all documents became symbols, as in an index.
    rules: Reading | None = None

    def __getstate__(self) -> bytes:
        return self._to_bytes()

    def __setstate__(self, state: bytes | tuple[None, dict[str, Any]]) -> None:
        """Pickles of the first two releases hold the fields that those had."""
        if isinstance(state, bytes):
            self.alphabet, self.reading, self.layout, self.shards, self.rules = _parsed(state)
            return
        old = state[1]
        self.alphabet, self.reading, self.shards = old["alphabet"], old["reading"], old["shards"]
        self.layout, self.rules = Layout.from_json(old), old.get("rules")

    @property
    def kind(self) -> Kind | None:
        return next((shard.kind for shard in self.shards if shard.kind), None)

    @property
    def types(self) -> list[str]:
        return sorted({name for shard in self.shards for name in shard.types})

    @property
    def documents(self) -> list[int]:
        """How many each shard has."""
        return [shard.documents for shard in self.shards]

    def _to_bytes(self) -> bytes:
        fields: dict[str, Any] = {"version": 1, "alphabet": to_json(self.alphabet)}
        fields |= {"reading": self.reading} | self.layout.to_json()
        if rules := self.rules:
            fields["rules"] = rules.to_json()
            if rules.mode == "log" or rules.word is not None or rules.ignore_case:
                fields["version"] = max(2, fields["version"])
        return json.dumps(fields | {"shards": list(map(asdict, self.shards))}, indent=1).encode()

    def write(self, folder: str, around: Around) -> None:
        write_atomically(os.path.join(folder, NAME), [self._to_bytes()], around)

    @classmethod
    def read(cls, folder: str) -> Manifest:
        path = os.path.join(folder, NAME)
        # A listing may miss a file that is being replaced.
        if not os.path.lexists(path):
            os.listdir(folder)
            raise FormatError(
                f"{safe(folder)}: not a folder of shards, as it has no {NAME}; "
                "if a build was interrupted, run it again and it will resume"
            )
        with open(path, "rb") as file:
            data = file.read()
        try:
            return cls(*_parsed(data))
        except FormatError as error:
            raise FormatError(f"{safe(path)}: {error}") from None


def _parsed(data: bytes) -> tuple[Alphabet, list[Any] | None, Layout, list[Shard], Reading | None]:
    try:
        fields = json.loads(data)
        if fields["version"] > VERSION:
            raise FormatError("the manifest is newer than this plst reads; upgrade plst")
        shards = [Shard(**shard) for shard in fields["shards"]]
        if not all(SHARD_NAME.fullmatch(s.file) and s.documents >= 0 <= s.symbols for s in shards):
            raise ValueError
        alphabet, rules = from_json(fields["alphabet"]), Reading.from_json(fields.get("rules"))
        return alphabet, fields["reading"], Layout.from_json(fields), shards, rules
    except FormatError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, re.error):
        raise FormatError("the manifest is damaged") from None
