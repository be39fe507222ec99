"""A file, or a record of one, as `plst.read` yields it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from plst._core.layout import TRIE_ROOM
from plst._core.public import public
from plst._core.reading import Reading
from plst._core.symbols import Kind
from plst._core.texts import Incoming, Streamed, kept_path
from plst._files import raw
from plst._files.inputs import Input, Log, located
from plst._plst import LimitError

#: A document of more symbols than this is not kept once it has been indexed.
MAX_KEPT = 1_000_000


class Gate:
    """Holds a file to the limit of whatever takes its documents, which its reader cannot know."""

    def __init__(self, file: Input, log: Log) -> None:
        self._file, self._log, self._errors = file, log, dict[int, LimitError | None]()
        #: Whether the file has been skipped.
        self.is_shut = False

    def _error(self, room: int) -> LimitError | None:
        """Once it has been let through, no smaller limit counts."""
        if None in self._errors.values():
            return None
        if room not in self._errors:
            try:
                raw.check_size(self._file, room)
                self._errors[room] = None
            except LimitError as error:
                self._errors[room] = error
        return self._errors[room]

    def check(self, room: int) -> None:
        if error := self._error(room):
            raise located(self._file, error)

    def skips(self, room: int) -> bool:
        if not self.is_shut and (error := self._error(room)):
            self.is_shut = True
            self._log.skip(self._file, error)
        return self.is_shut


@public()
class Document(Streamed):
    """A file, or a record of one. Pass it wherever a text is taken, and it is read in chunks."""

    #: The record's name in FASTA and FASTQ, and otherwise the path.
    name: str
    path: str
    _gate: Gate | None = None

    def __init__(
        self,
        name: str,
        path: str,
        kind: Kind,
        chunks: Iterable[Any],
        reading: Reading | None = None,
    ) -> None:
        self.name, self.path, self._kind, self._reading = name, path, kind, reading
        self._rest = iter(chunks)
        self._kept: list[Any] | None = []

    def __repr__(self) -> str:
        return f"<plst.Document {self.name!r}>"

    @property
    def text(self) -> Any:  # noqa: ANN401
        """All of it: a `str`, or for words and code a list of tokens."""
        if self._gate and not self._is_record():
            self._gate.check(TRIE_ROOM)
        self._keep_rest()
        chunks = self._chunks()
        return "".join(chunks) if self._kind == "str" else list(chain.from_iterable(chunks))

    def __reduce__(self) -> tuple[Any, ...]:
        reading = self._reading and self._reading.to_json()
        return Document, (self.name, self.path, self._kind, [self.text]), {"reading": reading}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of the first release hold the attributes themselves."""
        self._reading = Reading.from_json(state.pop("reading", None))
        vars(self).update(state)

    def _is_record(self) -> bool:
        """A file that is too large to hold may have records that are not."""
        return self._reading is not None and self._reading.mode == "fasta"

    def _set_aside(self) -> None:
        """The file moves on, so what the caller has not used must be read now."""
        if self._kept is not None and (self._is_record() or not self._is_skipped(TRIE_ROOM)):
            self._keep_rest()

    def _keep_rest(self) -> None:
        if self._kept is None:
            return
        size = 0
        for chunk in self._rest:
            if (size := size + len(chunk)) > TRIE_ROOM:
                self._kept = None
                raise LimitError(f"{self.name!r} has more than the limit of {TRIE_ROOM:,} symbols")
            self._kept.append(chunk)

    def _is_skipped(self, room: int) -> bool:
        return self._gate is not None and self._gate.skips(room)

    def _incoming(self, room: int) -> Incoming:
        if self._gate:
            self._gate.check(room)
        path = kept_path(self.path, self.name, self._reading)
        return Incoming(self._kind, self._chunks(), reading=self._reading, path=path)

    def _chunks(self) -> Iterator[Any]:
        if self._kept is None:
            raise ValueError(f"{self.name!r} was too large to keep; read its file again")
        yield from self._kept
        size = sum(map(len, self._kept))
        for chunk in self._rest:
            if (size := size + len(chunk)) > MAX_KEPT:
                self._kept = None
            elif self._kept is not None:
                self._kept.append(chunk)
            yield chunk
