"""The file that makes a folder of index files one collection. `docs/format.md` specifies it."""

from __future__ import annotations

import json
import os
import re
from dataclasses import asdict, dataclass, field
from typing import Any

from plst._alphabet import Alphabet, from_json, to_json
from plst._opened import Opened
from plst._plst import FormatError
from plst._reading import Reading
from plst._safe import safe
from plst._storage import write_atomically
from plst._texts import Kind

NAME = "plst-shards.json"
#: The newest that can be read. A collection is written as the oldest that can describe it.
VERSION = 2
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
    shards: list[Shard] = field(default_factory=list)
    compact: bool = False
    #: How all documents became symbols, as in an index.
    rules: Reading | None = None

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        """A pickle of the first release leaves the later fields unset."""
        if name in ("compact", "rules"):
            return None
        raise AttributeError(name)

    @property
    def kind(self) -> Kind | None:
        return next((shard.kind for shard in self.shards if shard.kind), None)

    @property
    def types(self) -> list[str]:
        return sorted({name for shard in self.shards for name in shard.types})

    def write(self, folder: str) -> None:
        fields = {"version": 1, "alphabet": to_json(self.alphabet), "reading": self.reading}
        if self.compact:
            fields |= {"version": 2, "compact": True}
        if rules := self.rules:
            fields["rules"] = rules.to_json()
            if rules.mode == "log" or rules.word is not None or rules.ignore_case:
                fields["version"] = 2
        text = json.dumps(fields | {"shards": list(map(asdict, self.shards))}, indent=1)
        write_atomically(os.path.join(folder, NAME), [text.encode()])

    @classmethod
    def read(cls, folder: str) -> Manifest:
        path = os.path.join(folder, NAME)
        if NAME not in os.listdir(folder):
            raise FormatError(
                f"{safe(folder)}: not a folder of shards, as it has no {NAME}; "
                "if a build was interrupted, run it again and it will resume"
            )
        with open(path, "rb") as file:
            data = file.read()
        try:
            fields = json.loads(data)
            if fields["version"] <= VERSION:
                shards = [Shard(**shard) for shard in fields["shards"]]
                if not all(
                    SHARD_NAME.fullmatch(s.file) and s.documents >= 0 <= s.symbols for s in shards
                ):
                    raise ValueError
                alphabet, compact = from_json(fields["alphabet"]), fields.get("compact") is True
                rules = Reading.from_json(fields.get("rules"))
                return cls(alphabet, fields["reading"], shards, compact, rules)
        except FormatError as error:
            raise FormatError(f"{safe(path)}: {error}") from None
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, re.error):
            raise FormatError(f"{safe(path)}: the manifest is damaged") from None
        raise FormatError(f"{safe(path)}: the manifest is newer than this plst reads; upgrade plst")
