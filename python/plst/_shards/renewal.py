"""Adding a file that a collection already has, so that each match is there once and none is lost.

What the shards have of a file gives way only to a file that starts with the very same bytes. Any
other text is kept, since the shards may be its last copy. Code is the exception: its index cannot
answer without the files.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from plst._build import build
from plst._files import raw
from plst._files.documents import ReadFile
from plst._files.inputs import Input, Log
from plst._files.origin import Origin, origin_of
from plst._opened import Opened
from plst._shards.manifest import Manifest, Shard
from plst._shards.plan import shard_name
from plst._texts import CHUNK, Source

#: A new file is held against this many that may have been renamed to it.
ROTATED = 16


@dataclass(eq=False)
class _Version:
    """What the shards have of a file at one time."""

    location: str
    #: The number of each part's shard, and its entry there.
    parts: list[tuple[int, ReadFile]] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(part.stamp.size for _, part in self.parts)

    def starts(self, file: Input) -> bool:
        try:
            fits = self.size <= (file.size or 0)
            return fits and raw.starts_with(file, (part.stamp for _, part in self.parts))
        except OSError:
            return False


def _family(location: str) -> tuple[str, str]:
    """`app.log` becomes `app.log.1` or `app-2024.log` when logs are rotated."""
    folder, name = os.path.split(location)
    return folder, re.split(r"[\W\d_]", name, maxsplit=1)[0]


class Renewal:
    def __init__(self, folder: str, manifest: Manifest, inputs: Sequence[Input], log: Log) -> None:
        self._folder, self._manifest = folder, manifest
        self._origins = [self._origin(shard) for shard in manifest.shards]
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
        if not is_code:
            self._find_rotated(held, given, log)

    def _find_rotated(
        self, left: dict[str, list[_Version]], given: dict[str, Input], log: Log
    ) -> None:
        """`left` has the versions that no file at their own place starts with."""
        moved: dict[tuple[str, str], list[_Version]] = defaultdict(list)
        for location, versions in left.items():
            if location in given or not os.path.exists(location):
                moved[_family(location)] += (version for version in versions if version.size)
        for file in self.inputs:
            family = moved[_family(os.path.realpath(file.path))]
            for version in [version for version in family[-ROTATED:] if version.starts(file)][-1:]:
                self._replaced[file.path].append(version)
                family.remove(version)
                left[version.location].remove(version)
        for location, file in given.items():
            if left[location] and file.path in self._replaced:
                log.note(file, "it has other text than before, and the shards now have both")

    def _origin(self, shard: Shard) -> Origin:
        origin = origin_of(Opened.load(os.path.join(self._folder, shard.file), verify=False))
        if origin is None:
            raise ValueError(f"{shard.file} was not made from files")
        return origin

    def _versions(self) -> list[_Version]:
        versions: list[_Version] = []
        for number, origin in enumerate(self._origins):
            paths = origin.paths([file.path for file in origin.files])
            for path, file in zip(paths, origin.files, strict=True):
                if not (file.continues and versions):
                    versions.append(_Version(os.path.realpath(path)))
                versions[-1].parts.append((number, file))
        return versions

    def drop_old(self) -> None:
        """Once the manifest lists the new shards. A file that was skipped replaces nothing."""
        shards, dropped = self._manifest.shards, defaultdict(set)
        for shard in shards[len(self._origins) :]:
            for file in self._origin(shard).files:
                for version in self._replaced.get(file.path, ()):
                    for number, part in version.parts:
                        dropped[number].add(part)
        for number in sorted(dropped, reverse=True):
            shards[number : number + 1] = self._without(number, dropped[number])

    def _without(self, number: int, dropped: set[ReadFile]) -> list[Shard]:
        """The shard, built again from its own text, since its other files may be gone."""
        origin, manifest = self._origins[number], self._manifest
        kept = [file for file in origin.files if file not in dropped]
        if not kept:
            return []
        old = Opened.load(os.path.join(self._folder, manifest.shards[number].file))

        def documents() -> Iterator[tuple[Source, str | None]]:
            owners = (file for file in origin.files for _ in range(file.documents))
            for document, file in enumerate(owners):
                if file not in dropped:
                    start, stop = old.core.document(document)
                    steps = range(start, stop, 16 * CHUNK)
                    chunks = (old.extract(at, min(at + steps.step, stop)) for at in steps)
                    yield Source(old.metadata.kind or "str", chunks), old.core.name(document)

        new = build(
            documents(),
            manifest.alphabet,
            compact=manifest.compact,
            origin=origin.to_json(kept),
            reading=old.metadata.reading,
            partial=True,
        )
        left_out = [file in dropped for file in origin.files]
        name = shard_name(manifest, [manifest.shards[number].file, left_out])
        new.save(os.path.join(self._folder, name))
        return [Shard.of(name, new)]
