"""plst draw"""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from plst._cli import options
from plst._cli.terminal import say
from plst._core.index import Index
from plst._core.reading import Reading
from plst._core.storage import write_atomically


@click.command()
@click.argument("text")
@click.option(
    "-o", "--output", metavar="FILE", help="A .svg, .dot or .gv file.  [default: print DOT]"
)
@options.alphabet
@click.option("--folded", is_flag=True, help="Draw the graph that is stored, not the paper's trie.")
def draw(
    text: str,
    output: str | None,
    parameters: Sequence[str],
    constants: Sequence[str],
    matching: str | None,
    folded: bool,
) -> None:
    """Draw the trie of a short text. SVG needs Graphviz.

    \b
    Example:
      plst draw xyabzwabzxbz --parameters wxyz -o trie.svg
    """
    from plst._core.draw import to_svg

    suffix = os.path.splitext(output or "")[1].lower()
    if output is not None and suffix not in (".svg", ".dot", ".gv"):
        raise click.UsageError("the name after -o must end in .svg, .dot or .gv")
    alphabet = options.Declaration(parameters, constants, matching).alphabet(Reading("text"))
    dot = Index(text, alphabet=alphabet).to_dot(folded=folded)
    if output is None:
        say(dot.rstrip())
    else:
        write_atomically(output, [(to_svg(dot) if suffix == ".svg" else dot).encode()])
