"""Takes out of a collection's shards what files that were added again have replaced."""

from __future__ import annotations

import os
from collections.abc import Sequence

from plst._core.adding import stored
from plst._core.build import build
from plst._core.opened import Opened
from plst._files.inputs import Input, Log
from plst._files.reader import ReadFile
from plst._indexing.origin import Origin, origin_of
from plst._indexing.replacing import Renewal
from plst._shards.manifest import Manifest, Shard
from plst._shards.plan import shard_name


class ShardRenewal:
    def __init__(self, folder: str, manifest: Manifest, inputs: Sequence[Input], log: Log) -> None:
        self._folder, self._manifest = folder, manifest
        self._origins = [self._origin(shard) for shard in manifest.shards]
        self._renewal = Renewal(self._origins, inputs, log)
        #: The files to index.
        self.inputs = self._renewal.inputs

    def _origin(self, shard: Shard) -> Origin:
        origin = origin_of(Opened.load(os.path.join(self._folder, shard.file), verify=False))
        if origin is None:
            raise ValueError(f"{shard.file} was not made from files")
        return origin

    def drop_old(self) -> None:
        """Once the manifest lists the new shards."""
        shards = self._manifest.shards
        new = (file for shard in shards[len(self._origins) :] for file in self._origin(shard).files)
        dropped = self._renewal.replaced_by(new)
        for number, origin in reversed(list(enumerate(self._origins))):
            if not dropped.isdisjoint(origin.files):
                shards[number : number + 1] = self._without(number, dropped)

    def _without(self, number: int, dropped: set[ReadFile]) -> list[Shard]:
        """The shard, built again from its own text, since its other files may be gone."""
        origin, manifest = self._origins[number], self._manifest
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
        new.save(os.path.join(self._folder, name))
        return [Shard.of(name, new)]
