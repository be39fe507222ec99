"""Which old text each file of an add takes the place of, so that a match is there once.

A file is known by its content. It takes the place of one text at most: the longest that it starts
with, of those that no other file stands for. Any other text is kept, since the index may be its
last copy. Code is the exception: its index cannot answer without the files.

Stamps only choose what to compare, in one pass over each file. Text gives way once its very symbols
have been seen in the file.
"""

from __future__ import annotations

import contextlib
import os
import zlib
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeAlias

from plst._core.layout import COMPACT_ROOM
from plst._files import raw
from plst._files.inputs import READ_ERRORS, Input, ListLog, Log
from plst._files.reader import ReadFile
from plst._indexing.held import HEAD, Held, ends_a_line, text_of
from plst._indexing.origin import Origin
from plst._plst import Prefixes, joined_stamp

#: A size and a CRC-32.
Key: TypeAlias = tuple[int, int]


class FilesMovedError(Exception):
    """Files were renamed or rewritten during an add, as by a rotation, so it must start again."""


def twice_if_moved(add: Callable[[bool], object]) -> None:
    """`add` is told whether it is the last try, which keeps any old text that is in doubt."""
    try:
        add(False)
    except FilesMovedError:
        add(True)


class _Candidate(NamedTuple):
    """Texts with one stamp, and as much of a file as has it too."""

    texts: deque[Held]
    key: Key
    start: Input


class _Stamped:
    def __init__(self, keys: dict[Held, Key]) -> None:
        self.texts: dict[Key, deque[Held]] = defaultdict(deque)
        for text, key in keys.items():
            self.texts[key].append(text)
        self._prefixes = Prefixes(list(self.texts))

    def starting(self, blocks: Iterator[bytes]) -> list[Key]:
        def until_damage() -> Iterator[bytes]:
            with contextlib.suppress(*READ_ERRORS):
                yield from blocks

        return self._prefixes.of(until_damage())


def _key(blocks: Iterable[bytes], most: int = COMPACT_ROOM) -> Key:
    size, crc = 0, 0
    for block in blocks:
        block = block[: most - size]
        if (size := size + len(block)) == most:
            return size, zlib.crc32(block, crc)
        crc = zlib.crc32(block, crc)
    return size, crc


def _starts_with(whole: Iterator[bytes], start: Iterable[bytes]) -> bool:
    ahead = bytearray()
    for block in start:
        while len(ahead) < len(block) and (more := next(whole, None)) is not None:
            ahead += more
        if not ahead.startswith(block):
            return False
        del ahead[: len(block)]
    return True


def _status(file: Input) -> os.stat_result | None:
    with contextlib.suppress(OSError):
        return os.stat(file.path)
    return None


class Replacing:
    """`origin` says how the files are read."""

    def __init__(
        self, held: Sequence[Held], inputs: Sequence[Input], origin: Origin, is_last: bool
    ) -> None:
        self._origin, self._is_code = origin, origin.mode == "code"
        self._statuses = {file: _status(file) for file in inputs if file.size is not None}
        # A pipe cannot be read again.
        self._is_last = is_last or len(self._statuses) < len(inputs)
        self._locations = {file: os.path.realpath(file.path) for file in self._statuses}
        self._given = set(self._locations.values())
        self._at: dict[str, list[Held]] = defaultdict(list)
        for text in held:
            self._at[text.location].append(text)
        #: The texts that a file stands for.
        self._taken: set[Held] = set()
        #: By path: what a file takes the place of, and the stamp that it had when that was seen.
        self._claims: dict[str, tuple[list[Held], Key | None]] = {}

        changed = [file for file in inputs if file.size is None or not self._is_unchanged(file)]
        loose = [text for text in held if text.location and text not in self._taken]
        candidates = self._candidates(loose, [file for file in changed if file.size is not None])
        # Of two files that start with one text, that at its own path has the better claim.
        order = sorted(candidates, key=lambda file: not self._own(file, candidates[file][:1]))
        pinned = {file: self._claim(file, candidates[file]) for file in order}
        #: The files to index.
        self.inputs = [pinned.get(file, file) for file in changed]

    def _is_unchanged(self, file: Input) -> bool:
        own = self._at[self._locations[file]]
        if (self._is_code and own[1:]) or all(text.stamp[0] != file.size for text in own):
            return False
        with contextlib.suppress(OSError):
            now = raw.stamp_of(file)
            if same := [text for text in own if text.stamp == (now.size, now.crc)]:
                self._taken.add(same[-1])
                return True
        return False

    def _candidates(self, loose: list[Held], files: list[Input]) -> dict[Input, list[_Candidate]]:
        """For each file, the longest first."""
        found: dict[Input, list[_Candidate]] = {file: [] for file in files}
        by_bytes = _Stamped({text: text.stamp for text in loose})
        for file in files if loose else ():
            for key in by_bytes.starting(raw.on_disk(file, None, COMPACT_ROOM)):
                start = replace(file, part=range(key[0]))
                found[file].append(_Candidate(by_bytes.texts[key], key, start))
            if raw.compression_of(file):
                for key in by_bytes.starting(raw.blocks(file, None, COMPACT_ROOM, raw.BLOCK)):
                    start = replace(file, stop=key[0])
                    found[file].append(_Candidate(by_bytes.texts[key], key, start))
        if files and not self._is_code:
            seen = Counter(each.key for some in found.values() for each in some)
            rest = [t for t in loose if len(by_bytes.texts[t.stamp]) > seen[t.stamp] and t.symbols]
            for file, candidate in self._by_symbols(rest, files):
                found[file].append(candidate)
        for some in found.values():
            some.sort(key=lambda each: (each.texts[0].symbols, each.key), reverse=True)
        return found

    def _by_symbols(
        self, texts: list[Held], files: list[Input]
    ) -> Iterator[tuple[Input, _Candidate]]:
        """The stamp of a compressed file is that of its compressed bytes, so in any other form only
        its symbols tell it. Their heads spare most texts from being read whole.
        """
        texts = [text for text in texts if not self._is_in_place(text)]
        heads = _Stamped({text: _key(text.text(), HEAD) for text in texts})
        starts = {file: heads.starting(text_of(file, self._origin)) for file in files if texts}
        likely = (text for key in set(chain(*starts.values())) for text in heads.texts[key])
        whole = _Stamped({text: _key(text.text()) for text in likely})
        for file in filter(starts.get, files):
            for key in whole.starting(text_of(file, self._origin)):
                words = whole.texts[key][0].symbols if self._origin.reading.has_words else 0
                if not words or ends_a_line(file, self._origin, words):
                    yield file, _Candidate(whole.texts[key], key, file)

    def _is_in_place(self, text: Held) -> bool:
        """Whether a file that was not given still stands for it."""
        return text.location not in self._given and text.is_in_place

    def _own(self, file: Input, candidates: list[_Candidate]) -> Held | None:
        keys = {each.key for each in candidates}
        own = (text for text in self._at[self._locations[file]] if text not in self._taken)
        return next((text for text in own if text.stamp in keys), None)

    def _free(self, texts: deque[Held]) -> Held | None:
        while texts and (texts[0] in self._taken or self._is_in_place(texts[0])):
            texts.popleft()
        return texts[0] if texts else None

    def _claim(self, file: Input, candidates: list[_Candidate]) -> Input:
        """The file as it must be read: no further than it went when it was compared."""
        own = self._at[self._locations[file]]
        claimed = [t for t in own if t not in self._taken and (self._is_code or not t.symbols)]
        now, has_one = None, False
        for candidate in candidates:
            text = self._own(file, [candidate]) or (
                None if has_one else self._free(candidate.texts)
            )
            # A damaged start of this very file was a copy on its way, as while gzip is at work.
            is_partial = text is not None and text.is_damaged and text in own
            if text is None or text in claimed or (has_one and not is_partial):
                continue
            if not self._is_code:
                try:
                    now = now or raw.stamp_of(file)
                except OSError:
                    break
                if not _starts_with(text_of(candidate.start, self._origin), text.text()):
                    continue
            claimed.append(text)
            has_one |= not is_partial
        self._taken.update(claimed)
        self._claims[file.path] = claimed, None if now is None else (now.size, now.crc)
        return file if now is None else replace(file, size=now.size, part=range(now.size))

    def brings_text(self, room: int, log: Log) -> bool:
        """Whether any of the files to index can be read. If not, they are logged."""
        if any(file.size is None for file in self.inputs):
            return True
        reader = self._origin.reader(events := ListLog())
        next(reader.documents(self.inputs, room), None)
        if not reader.files:
            events.replay(log)
        return bool(reader.files)

    def planned(self) -> set[ReadFile]:
        """The entries that give way if all goes well."""
        return _entries(text for claimed, _ in self._claims.values() for text in claimed)

    def replaced_by(self, read: Iterable[ReadFile], log: Log) -> set[ReadFile]:
        """The entries that give way to what was read. A file that was skipped replaces nothing."""
        parts: dict[str, list[Key]] = defaultdict(list)
        for part in read:
            parts[part.path].append((part.stamp.size, part.stamp.crc))
        claims = {path: self._claims[path] for path in parts if path in self._claims}
        sure = {
            path: claimed
            for path, (claimed, stamp) in claims.items()
            if stamp in (None, joined_stamp(parts[path]))
        }
        if not self._is_last and (len(sure) < len(claims) or self._have_moved()):
            raise FilesMovedError
        self._explain({f: sure.get(f.path, []) for f in self._locations if f.path in parts}, log)
        return _entries(chain(*sure.values()))

    def _have_moved(self) -> bool:
        for file, then in self._statuses.items():
            if then and not (
                (now := _status(file)) and now.st_ino == then.st_ino and now.st_size >= then.st_size
            ):
                return True
        return False

    def _explain(self, read: dict[Input, list[Held]], log: Log) -> None:
        for file, claimed in read.items():
            for text in filter(lambda text: text.symbols, claimed):
                if text.location != self._locations[file]:
                    log.note(file, f"it is {text.path} renamed, and takes its place")
                elif text.origin.base is None:
                    log.note(file, "it takes the place of the file of that name in the index")
        replaced = set(chain(*read.values()))
        for file in read:
            own = self._at[self._locations[file]]
            if own and own[-1] not in replaced and own[-1].symbols:
                log.note(file, "it has other text than before, and the index now has both")


def _entries(texts: Iterable[Held]) -> set[ReadFile]:
    return {entry for text in texts for entry, _, _ in text.parts}
