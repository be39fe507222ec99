"""Adding a file that an index already has, so that each match is there once and none is lost.

What it has of a file gives way only to a file that starts with the very same bytes. Any other text
is kept, since the index may be its last copy. Code is the exception: its index cannot answer
without the files.
"""

from __future__ import annotations

import contextlib
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from plst._files import raw
from plst._files.inputs import Input, Log
from plst._files.reader import ReadFile
from plst._indexing.origin import Origin


@dataclass(eq=False)
class _Version:
    """What the index has of a file at one time."""

    location: str
    #: An index of text need not say which folder its paths start from.
    is_certain: bool
    #: Shards may have cut it.
    parts: list[ReadFile] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(part.stamp.size for part in self.parts)

    def starts(self, file: Input) -> bool:
        try:
            fits = self.size <= (file.size or 0)
            return fits and raw.starts_with(file, (part.stamp for part in self.parts))
        except OSError:
            return False

    def is_in_place(self) -> bool:
        is_file = os.path.isfile(self.location)
        return is_file and self.starts(Input(self.location, size=os.path.getsize(self.location)))


def _unnumbered(location: str) -> str:
    """Rotation makes `app.log.1` or `app.log-20240131` of `app.log`, and then `app.log.2`."""
    return re.sub(r"[.-]\d[\d._-]*$", "", location)


def _undated(location: str) -> str:
    """Or it makes `app-2024-01-31.log`, which keeps its name."""
    return re.sub(r"[._-]\d[\d._-]*(?=\.\w+$)", "", location)


class Renewal:
    """`origins` are those of one file, or of each shard."""

    def __init__(self, origins: Sequence[Origin], inputs: Sequence[Input], log: Log) -> None:
        self._origins = origins
        #: The files to index, and by path what each of them takes the place of.
        self.inputs: list[Input] = []
        self._replaced: dict[str, list[_Version]] = {}

        held: dict[str, list[_Version]] = defaultdict(list)
        for version in self._versions():
            held[version.location].append(version)
        is_code = any(origin.mode == "code" for origin in self._origins)
        given = {os.path.realpath(file.path): file for file in inputs}
        for location, file in given.items():
            same = [version for version in held.get(location, ()) if version.starts(file)]
            if [version.size for version in same] != [file.size] or (
                is_code and held[location][1:]
            ):
                self.inputs.append(file)
                self._replaced[file.path] = held.get(location, []) if is_code else same
            held[location] = [] if is_code else [v for v in held[location] if v not in same]
        if self._origins and self._origins[0].mode in ("text", "words", "log"):
            self._find_rotated(held, log)
        for location, file in given.items():
            if held[location] and file.path in self._replaced:
                log.note(file, "it has other text than before, and the index now has both")
            elif any(
                not old.is_certain and old.location == location
                for old in self._replaced.get(file.path, ())
            ):
                log.note(file, "it takes the place of the file of that name in the index")

    def _find_rotated(self, left: dict[str, list[_Version]], log: Log) -> None:
        """`left` has the versions that no given file at their own place starts with."""
        families: dict[str, list[_Version]] = defaultdict(list)
        for version in chain.from_iterable(left.values()):
            if version.size:
                families[_unnumbered(version.location)].append(version)
        for file in self.inputs:
            location = os.path.realpath(file.path)
            dated = left.get(_undated(location), []) if _undated(location) != location else []
            kin = [*families[_unnumbered(location)], *dated]
            kin = [version for version in kin if version in left[version.location] and version.size]
            with contextlib.suppress(OSError):
                starts = raw.stamps_of_starts(file, [version.size for version in kin])
                same = (version for version in kin if version.parts[0].stamp in starts)
                if old := next((version for version in same if not version.is_in_place()), None):
                    self._replaced[file.path].append(old)
                    left[old.location].remove(old)
                    log.note(file, f"it is {old.parts[0].path} renamed, and takes its place")

    def _versions(self) -> list[_Version]:
        versions: list[_Version] = []
        for origin in self._origins:
            paths = origin.paths([file.path for file in origin.files])
            for path, file in zip(paths, origin.files, strict=True):
                if not (file.continues and versions):
                    versions.append(_Version(os.path.realpath(path), origin.base is not None))
                versions[-1].parts.append(file)
        return versions

    def replaced_by(self, read: Iterable[Input | ReadFile]) -> set[ReadFile]:
        """The entries that give way to these. A file that was skipped replaces nothing."""
        versions = (version for file in read for version in self._replaced.get(file.path, ()))
        return {part for version in versions for part in version.parts}
