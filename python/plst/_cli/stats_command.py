"""plst stats"""

from __future__ import annotations

import json
import os

import click

from plst._cli import options
from plst._cli.terminal import say
from plst._core.opened import NO_FIGURES


def figures(path: str, verify: bool = True) -> dict[str, int]:
    """The figures that its layout has."""
    every = [index.stats for index in options.open_indexes(path, verify)]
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
