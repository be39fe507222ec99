"""Takes out of a collection's shards what files that were added again have replaced."""

from __future__ import annotations

import os

from plst._core import storage
from plst._core.adding import stored
from plst._core.build import build
from plst._core.opened import Opened
from plst._files.inputs import Log
from plst._files.reader import ReadFile
from plst._indexing.held import held_by
from plst._indexing.origin import Origin, origin_of
from plst._indexing.replacing import Replacing
from plst._shards.manifest import Manifest, Shard
from plst._shards.plan import shard_name


class Dropping:
    def __init__(self, folder: str, manifest: Manifest) -> None:
        self._folder, self._manifest = folder, manifest
        self._old = [self._opened(shard) for shard in manifest.shards]
        #: What the shards had at the start.
        self.held = held_by(self._old)

    def _opened(self, shard: Shard) -> tuple[Opened, Origin]:
        index = Opened.load(os.path.join(self._folder, shard.file), verify=False)
        if (origin := origin_of(index)) is None:
            raise ValueError(f"{shard.file} was not made from files")
        return index, origin

    def drop(self, replacing: Replacing, log: Log) -> None:
        """Once the manifest lists the new shards. Those whose files were all skipped go too."""
        shards, count = self._manifest.shards, len(self._old)
        new = [(shard, self._opened(shard)[1].files) for shard in shards[count:]]
        dropped = replacing.replaced_by((file for _, files in new for file in files), log)
        shards[count:] = [shard for shard, files in new if files]
        for number, (_, origin) in reversed(list(enumerate(self._old))):
            if not dropped.isdisjoint(origin.files):
                shards[number : number + 1] = self._without(number, dropped)
        # Windows cannot remove a shard that is mapped.
        self._old.clear()
        for text in self.held:
            text.parts.clear()

    def _without(self, number: int, dropped: set[ReadFile]) -> list[Shard]:
        """The shard, built again from its own text, since its other files may be gone."""
        origin, manifest = self._old[number][1], self._manifest
        kept = [file for file in origin.files if file not in dropped]
        if not kept:
            return []
        old = Opened.load(os.path.join(self._folder, manifest.shards[number].file))
        numbers = origin.documents()
        new = build(
            stored(old, (number for file in kept for number in numbers[file])),
            old.metadata.alphabet,
            manifest.layout,
            origin=origin.to_json(kept),
            reading=old.metadata.reading,
            partial=True,
            base=old,
            keeps_base=origin.mode != "code",
        )
        left_out = [file in dropped for file in origin.files]
        name = shard_name(manifest, [manifest.shards[number].file, left_out])
        storage.save(new.saved, os.path.join(self._folder, name))
        return [Shard.of(name, new)]
