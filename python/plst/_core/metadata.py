"""What an index remembers about its text beside the symbols. It is saved as JSON."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from operator import index, itemgetter
from os import fspath
from typing import Any

from plst._core.alphabet import Alphabet, rule_from_json, rule_to_json
from plst._core.reading import Reading
from plst._core.symbols import DESCRIPTIONS, Kind
from plst._plst import FormatError

UNLISTED = "the index is damaged: its list of files cannot be read"


@dataclass(eq=False, repr=False)
class Metadata:
    alphabet: Alphabet
    #: `None` where there is no document to tell.
    kind: Kind | None = None
    #: The names of the types of the text's symbols.
    types: list[str] = field(default_factory=list)
    #: The NumPy type of an array.
    dtype: str | None = None
    #: Where the documents came from, if the command line read them from files.
    origin: dict[str, Any] | None = None
    #: How they became symbols, if all were read from files alike, and by today's rules.
    reading: Reading | None = None
    #: Without an origin: for each run of records from one file, its path and where the run ends.
    #: Other documents between them have a run with `None`.
    paths: list[tuple[str | None, int]] = field(default_factory=list)

    def path(self, document: int) -> str | None:
        runs = self.paths if self.origin is None else self._files
        run = bisect_right(runs, document, key=itemgetter(1))
        return runs[run][0] if run < len(runs) else None

    @cached_property
    def _files(self) -> list[tuple[str | None, int]]:
        """As `paths`, from the origin's list of files. A history has none."""
        try:
            files = (self.origin or {}).get("files", [])
            ends = accumulate(index(file[3]) for file in files)
            return [(fspath(file[0]), end) for file, end in zip(files, ends, strict=True)]
        except (LookupError, TypeError):
            raise FormatError(UNLISTED) from None

    def add_path(self, document: int, path: str | None) -> None:
        """For each document in turn."""
        if self.paths and self.paths[-1][0] == path:
            self.paths[-1] = path, document + 1
        elif self.paths or path is not None:
            self.paths += [(None, document)] if document and not self.paths else []
            self.paths.append((path, document + 1))

    def to_bytes(self) -> bytes:
        fields = {"kind": self.kind, "types": self.types, "dtype": self.dtype}
        rest = {"unlisted": rule_to_json(self.alphabet), "origin": self.origin}
        if self.reading:
            rest["reading"] = self.reading.to_json()
        if self.paths and self.origin is None:
            rest["paths"] = self.paths
        return json.dumps(fields | rest, sort_keys=True, separators=(",", ":")).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Metadata:
        try:
            fields = json.loads(data)
            kind, types, dtype, origin = (fields[k] for k in ("kind", "types", "dtype", "origin"))
            paths = [(path, index(end)) for path, end in fields.get("paths", ())]
            if (
                kind in (None, *DESCRIPTIONS)
                and set(types) <= {"str", "bytes", "int"}
                and (kind != "array" or re.fullmatch(r"u?int(8|16|32|64)", dtype))
                and isinstance(origin, dict | None)
                and all(isinstance(path, str | None) for path, _ in paths)
            ):
                alphabet = rule_from_json(fields["unlisted"])
                reading = Reading.from_json(fields.get("reading"))
                return cls(alphabet, kind, list(types), dtype, origin, reading, paths)
        except (MemoryError, FormatError):
            raise
        except Exception:  # Damaged JSON and damaged expressions fail in many ways.
            pass
        raise FormatError("the index is damaged: its description of the text cannot be read")
