"""plst stats and plst verify"""

from __future__ import annotations

import json
import os

import click

from plst._cli import options
from plst._cli.terminal import bar, say
from plst._history.saved import history_of
from plst._indexing.origin import is_history, origin_of
from plst._opened import NO_FIGURES, Opened
from plst._safe import safe
from plst._shards.manifest import Manifest


def files_of(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    return [os.path.join(path, shard.file) for shard in Manifest.read(path).shards]


def figures(path: str, verify: bool = True) -> dict[str, int]:
    """The figures that its layout has."""
    every = [Opened.load(file, verify).stats for file in files_of(path)]
    columns = {name: [getattr(one, name) for one in every] for name in NO_FIGURES}
    total = {name: sum(values) for name, values in columns.items() if None not in values}
    return total | ({"shards": len(every)} if os.path.isdir(path) else {})


@click.command()
@click.argument("file")
@options.output_format
def stats(file: str, form: str) -> None:
    """Print the figures of a saved index. For a folder of shards they are sums.

    \b
    Example:
      plst stats genomes.plst
    """
    total = figures(file)
    lines = (f"{name:<13}{value:>16,}" for name, value in total.items())
    say(json.dumps(NO_FIGURES | total) if form == "json" else "\n".join(lines))


@click.command()
@click.argument("file")
def verify(file: str) -> None:
    """Check a saved index in full: its checksums, its structure, and that all its text comes back.

    \b
    Example:
      plst verify genomes.plst
    """
    step = 1 << 20
    for one in options.open_indexes(file):
        (history_of if is_history(one) else origin_of)(one)
        one.saved.check()
        for start in range(0, one.stats.symbols, step):
            bar.show("Verifying", start, one.stats.symbols)
            one.core.extract(start, start + step)
    say(f"{safe(file)}: ok")
