"""Repeats, longest matches, next symbols and nodes, each against brute force."""

import pickle
import random
import shutil
import subprocess
import sys
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given

import corpora
import oracle
import plst
from oracle import PARAMETERS, edited_copies, encode, index_of, pattern_from, rngs, shrink, variants


def on_hard_texts(check):
    """Runs `check` on built and loaded indexes, and makes sure that the texts were hard ones."""

    def test(compact):
        seen = Counter()

        @given(rngs, variants[compact])
        def run(rng, variant):
            documents = edited_copies(rng, 7, 14)
            index = index_of(documents, *variant)
            seen.update(oracle.rare_cases(index), many=len(documents) > 1, unfolded=not variant[0])
            check(
                rng, documents, pickle.loads(pickle.dumps(index)) if rng.random() < 0.5 else index
            )

        run()
        wanted = oracle.RARE_CASES[True] if compact else ["bad", "cuts", "unfolded"]
        assert all(seen[what] >= 8 for what in ["many", *wanted]), seen

    return test


@on_hard_texts
def test_repeats(rng, documents, index):
    found = oracle.substrings(documents)
    extensible = {
        part
        for u in found
        for part in (u[:-1], shrink(u))
        if len(found.get(part, ())) == len(found[u])
    }
    min_length, min_count = rng.randint(0, 4), rng.choice([2, 2, 3])
    expected = sorted(
        (-len(u), oracle.offsets(documents, places), places)
        for u, places in found.items()
        if u not in extensible and len(u) >= min_length and len(places) >= min_count
    )
    repeats = list(index.repeats(min_length, min_count))
    places = [[(m.document, m.start) for m in repeat.matches] for repeat in repeats]
    assert [(-r.length, r.starts, p) for r, p in zip(repeats, places, strict=True)] == expected
    for repeat in repeats:
        first, *_, last = repeat.matches
        renamed = [
            last.renaming.get(c, c) for c in documents[first.document][first.start : first.end]
        ]
        assert "".join(renamed) == documents[last.document][last.start : last.end]
        assert repeat.count == len(repeat.starts)


@on_hard_texts
def test_matching_statistics(rng, documents, index):
    found = oracle.substrings(documents)
    query = "".join(pattern_from(rng, documents) for _ in range(rng.randint(0, 5)))
    suffixes = (encode(query[start:]) for start in range(len(query)))
    expected = [sum(s[: length + 1] in found for length in range(len(s))) for s in suffixes]
    assert index.matching_statistics(query).tolist() == expected


@on_hard_texts
def test_following(rng, documents, index):
    plain = index_of(documents)
    for pattern in ["", *(pattern_from(rng, documents, 8) for _ in range(10))]:
        expected = Counter()
        for number, start in oracle.places(documents, pattern):
            *met, after = documents[number][start:].ljust(len(pattern) + 1, "$")[: len(pattern) + 1]
            names = dict(zip(met, pattern, strict=True))
            expected[names.get(after) if after in PARAMETERS else after] += 1
        del expected["$"]
        following = index.following(pattern)
        assert following == expected and list(following) == list(plain.following(pattern))
        assert list(following.values()) == sorted(expected.values(), reverse=True)


@on_hard_texts
def test_nodes(rng, documents, index):
    trie = oracle.Trie(documents)

    def plain(string):
        return string and tuple(
            frozenset([s.document]) if hasattr(s, "document") else s for s in string
        )

    def sign(v, depth):
        return next((i + 1 - depth for i in range(max(depth, 1), len(v)) if v[i] == i), 0)

    def fast_link(u, v):
        if len(v) - len(u) < 2 or {u, v} & trie.bad:
            return None
        while True:
            u, v = shrink(u), shrink(v)
            if trie.parent(v) != u or sign(v, len(u)) or {u, v} & trie.bad:
                return u

    met = set()
    for node in index.nodes():
        v = plain(node.string)
        assert (node.depth, node.type, node.bad) == (len(v), 1 + (v in trie.type2), v in trie.bad)
        if v:
            u = trie.parent(v)
            assert plain(node.parent) == u and u in met and v not in met
            assert plain(node.suffix_link) == (None if node.bad else shrink(v))
            assert (node.sign, plain(node.fast_link)) == (sign(v, len(u)), fast_link(u, v))
        met.add(v)
    assert met == trie.nodes


@on_hard_texts
def test_pictures_show_each_node(rng, documents, index):
    stats = (index_of(documents) if index.compact else index).stats()
    trie, graph = index.to_dot(), index.to_dot(folded=True)
    assert trie.count("fillcolor=white") == stats.type1 and graph.count("shape=box") == stats.groups
    assert trie.count("fillcolor=black") == graph.count("fillcolor=black") == stats.type2
    assert trie.count("penwidth=2") == graph.count("penwidth=2") == stats.bad
    assert graph.count("->") - graph.count("style=dashed") == stats.steps
    assert trie.count(" ◆") == sum(node.sign > 0 for node in index.nodes())


@given(rngs)
def test_longest_common(rng):
    whole = "".join(edited_copies(rng, 8))
    a, b = whole[: (middle := rng.randint(0, len(whole)))], whole[middle:]
    length, i, j = plst.longest_common(a, b, parameters=PARAMETERS)
    common = oracle.substrings([a]).keys() & oracle.substrings([b]).keys()
    assert length == max(map(len, common), default=0)
    assert encode(a[i : i + length]) == encode(b[j : j + length]) and i + length <= len(a)


def test_a_long_query_does_not_restart(compact):
    """Restarting at each position would take hours."""
    for corpus in (corpora.mutants(10, 100_000), corpora.fibonacci(10**6)):
        [text] = corpus.documents
        index = plst.Index(text, parameters=corpus.parameters, compact=compact)
        assert (index.matching_statistics(text) == np.arange(10**6, 0, -1)).all()
        lengths = index.matching_statistics(text[:600_000] + b"!" + text[600_001:])
        assert (lengths == np.r_[600_000:-1:-1, 399_999:0:-1]).all()
    index = plst.Index("a" * 200_000 + "b", compact=compact)
    lengths = index.matching_statistics("a" * 300_000 + "c")
    assert (lengths == np.minimum(200_000, np.arange(300_000, -1, -1))).all()


def test_nodes_and_repeats_are_lazy(compact):
    index = plst.Index("a" * 200_000, compact=compact)
    assert [str(n) for n, _ in zip(index.nodes(), range(3), strict=False)] == ["ε", "a", "aa"]
    repeats = index.repeats(1)
    assert next(repeats).starts == [0, 1] and sum(1 for _ in repeats) == 199_998
    with pytest.raises(ValueError, match="min_count must be 2"):
        index.repeats(1, 1)


def test_a_trie_too_large_to_draw(compact):
    index = plst.Index(corpora.fibonacci(5000).documents[0], compact=compact)
    with pytest.raises(plst.LimitError, match=r"1,000 nodes.*folded"):
        index.to_dot()
    assert "shape=box" in index.to_dot(folded=True)
    assert index._repr_mimebundle_() == {}


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("folded", [False, True])
def test_symbols_stay_text_in_pictures(folded):
    tokens = ["<b>", '"', "\\N", "&amp;", "]]>", "\0", "\n", "\ud800", "$", "", "\\", "é"]
    text = tokens + random.Random(0).choices(tokens, k=12)
    dot = plst.Index(text).to_dot(folded=folded)
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True)
    shown = " ".join(ElementTree.fromstring(svg.stdout).itertext()).split()
    assert {"<b>", "\\N", "&amp;", "]]>", "'\\x00'", "'$'", "\\", "é"} <= set(shown)


def test_a_notebook_says_how_to_get_graphviz(monkeypatch, compact):
    index = plst.Index("abab", compact=compact)
    if shutil.which("dot"):
        assert "<svg" in index._repr_mimebundle_(include=None)["image/svg+xml"]
    monkeypatch.setenv("PATH", "")
    assert "install graphviz" in index._repr_mimebundle_()["text/plain"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("query", ["repeats(50)", "matching_statistics('ACGT')"])
def test_threads_that_come_at_once_make_the_tables_once(python, query):
    def rise(threads):
        child = python(
            "import plst, random, re, numpy\n"
            "from concurrent.futures import ThreadPoolExecutor\n"
            "status = lambda: open('/proc/self/status').read()\n"
            "peak = lambda: int(re.search(r'VmHWM:\\s*(\\d+)', status())[1])\n"
            "before, text = peak(), ''.join(random.Random(0).choices('ACGT', k=500_000))\n"
            "index = plst.Index(text, compact=True)\n"
            f"list(ThreadPoolExecutor(8).map(lambda _: index.{query}, range({threads})))\n"
            "print(peak() - before)"
        )
        return int(child.communicate()[0])

    assert rise(8) < 1.6 * rise(1)
