"""plst verify"""

from __future__ import annotations

import click

from plst._cli import options
from plst._cli.terminal import bar, say
from plst._code.history.saved import history_of
from plst._core.safe import safe
from plst._indexing.origin import is_history, origin_of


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
