"""Pictures of the trie, in Graphviz's DOT and through it as SVG."""

from __future__ import annotations

import html
import subprocess
from collections.abc import Iterator
from itertools import pairwise

from plst._core.nodes import Group, PvString, Trie, spelled
from plst._core.opened import Opened
from plst._plst import LimitError

MAX_NODES = 1000
MAX_SYMBOLS = 100_000
#: A notebook draws unasked, so it stops sooner.
MAX_NOTEBOOK_NODES = 150
#: A longer label loses its middle.
MAX_LABEL = 12

TYPE1 = 'shape=circle, width=0.2, style=filled, fillcolor=white, label=""'
TYPE2 = 'shape=circle, width=0.11, style=filled, fillcolor=black, label=""'
BAD = 'color="#c0272d", fillcolor="#f9c6c6", penwidth=2'
LINK = 'style=dashed, constraint=false, arrowsize=0.6, color="#2b6cb080"'
FAST_LINK = 'style=dashed, constraint=false, arrowsize=0.6, color="#2f855ab0"'
LEGEND = (
    "white: Type 1 · black: Type 2 · <font color='#c0272d'>red: bad</font> · "
    "<font color='#805ad5'>◆ sign</font> · <font color='#2b6cb0'>dashed: suffix link</font>"
)


def _nodes(trie: Trie, folded: bool) -> int:
    figures = trie.figures
    return figures["steps"] + 1 if folded else figures["type1"] + figures["type2"]


def to_dot(index: Opened, folded: bool) -> str:
    most = f"a drawing holds at most {MAX_NODES:,} nodes and {MAX_SYMBOLS:,} symbols"
    if (symbols := index.stats.symbols) > MAX_SYMBOLS:
        raise LimitError(f"{most}, and this text has {symbols:,} symbols; draw a shorter one")
    trie = Trie(index)
    if (nodes := _nodes(trie, folded)) > MAX_NODES:
        raise LimitError(
            f"{most}, and this one has {nodes:,} nodes; draw a shorter text"
            f"{'' if folded else ', or the folded graph'}"
        )
    legend = LEGEND if folded else f"{LEGEND} · <font color='#2f855a'>dashed: fast link</font>"
    lines = [
        f"graph [label=<{legend}>, fontname=Helvetica, fontsize=11, nodesep=0.2, ranksep=0.3]",
        "node [fontname=Courier, fontsize=11]",
        "edge [fontname=Courier, fontsize=12, arrowsize=0.5]",
        *(_folded(trie) if folded else _unfolded(trie)),
    ]
    return "digraph plst {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _escaped(text: str) -> str:
    # Graphviz reads a backslash as an escape even in HTML labels, and fails on "]]>".
    return html.escape(text).replace("\\", "\\\\").replace("]", "&#93;")


def _brief(string: PvString) -> str:
    def clipped(part: PvString) -> str:
        text = spelled(part)
        return _escaped(text if len(text) <= 80 else f"{text[:80]}…")

    if len(string) <= MAX_LABEL:
        return clipped(string)
    return f"{clipped(string[: MAX_LABEL - 4])}…{clipped(string[-2:])}"


def _step(source: str, target: str, label: PvString, signs: list[int]) -> str:
    """As in the paper: the first symbol is black, and those that links spell are orange."""
    text = f" {_brief(label[:1])}"
    if label[1:]:
        gap = " " if " " in spelled(label[:MAX_LABEL]) else ""
        text += f"<font color='#c05621'>{gap}{_brief(label[1:])}</font>"
    if signs:
        text += f"<font color='#805ad5'> ◆{','.join(map(str, signs[:MAX_LABEL]))}</font>"
    return f"{source} -> {target} [label=<{text}>]"


def _unfolded(trie: Trie) -> Iterator[str]:
    nodes = list(trie.nodes())
    names = {node.string: f"n{number}" for number, node in enumerate(nodes)}
    for node in nodes:
        name, look = names[node.string], TYPE1 if node.type == 1 else TYPE2
        yield f"{name} [{look}{f', {BAD}' if node.bad else ''}]"
        if node.parent is not None:
            label = node.string[len(node.parent) :]
            yield _step(names[node.parent], name, label, [node.sign] if node.sign else [])
    inner = {node.parent for node in nodes}
    for node in nodes:
        # A leaf's link is the next leaf. Drawing those would hide all else.
        if node.string in inner and node.suffix_link in names:
            yield f"{names[node.string]} -> {names[node.suffix_link]} [{LINK}]"
        # A fast link that is the parent's suffix link is there already.
        if node.fast_link in names and len(node.fast_link) + 1 < len(node.parent or ()):
            yield f"{names[node.string]} -> {names[node.fast_link]} [{FAST_LINK}]"


def _folded(trie: Trie) -> Iterator[str]:
    box = 'shape=box, style="rounded,filled", fillcolor=white, height=0.25'
    yield f"g{trie.root.address} [{box}, width=0.3, label=<ε>]"
    sinks = set()
    for number, edge in enumerate(trie.edges(folded=True)):
        target = edge.target
        if not isinstance(target, Group):
            last = f"end{target.document}"
            if target not in sinks:
                sinks.add(target)
                yield f"{last} [shape=doublecircle, width=0.2, margin=0, label=<{target}>]"
        else:
            last, (shortest, longest) = f"g{target.address}", trie.depths(target)
            if edge.stop == longest:
                dropped = longest - shortest
                depths = f"{shortest}-{longest}" if dropped else longest
                figures = f"<font point-size='9'>depth {depths}, count {target.count}</font>"
                bad = f", {BAD}" if trie.is_bad(dropped, longest) else ""
                member = _brief(trie.string(0, longest))
                yield f"{last} [{box}{bad}, label=<{member}<br/>{figures}>]"
                *_, link = trie.branches(dropped + 1, longest).values()
                yield f"{last} -> g{link} [{LINK}]"
        # Only the shortest member has Type 2 nodes, and every member has signs.
        dropped = edge.start - trie.depths(edge.source)[0]
        ends = [end for end in trie.node_ends(dropped, edge.stop) if end >= edge.start]
        inner = [f"t{number}_{end}" for end in ends[1:-1]]
        yield from (f"{name} [{TYPE2}]" for name in inner)
        names = [f"g{edge.source.address}", *inner, last]
        for (start, stop), pair in zip(pairwise(ends), pairwise(names), strict=False):
            signs = trie.signs(start, stop, range(dropped + 1))
            yield _step(*pair, trie.string(start, stop, start), signs)


def to_svg(dot: str) -> str:
    try:
        done = subprocess.run(
            ["dot", "-Tsvg"], input=dot, capture_output=True, encoding="utf-8", timeout=300
        )
    except FileNotFoundError:
        raise OSError(
            "SVG needs Graphviz, and its `dot` is not on the PATH. Install it (apt install "
            "graphviz, brew install graphviz, or winget install graphviz), or write DOT instead"
        ) from None
    except subprocess.TimeoutExpired:
        raise OSError("Graphviz took over five minutes; draw a shorter text") from None
    if done.returncode:
        raise OSError(f"Graphviz failed: {done.stderr.strip()}")
    return done.stdout


def notebook_picture(index: Opened, caption: str) -> dict[str, str]:
    # Each symbol has a leaf, so a long text's trie need not be looked at.
    if index.stats.symbols > MAX_NOTEBOOK_NODES or _nodes(Trie(index), False) > MAX_NOTEBOOK_NODES:
        return {}
    try:
        return {"image/svg+xml": to_svg(to_dot(index, False))}
    except OSError as error:
        return {"text/plain": f"{caption}\nNo picture: {error}"}
