"""Searches against a scan, and node counts against the definition and the paper."""

import random
from collections import Counter

import pytest
from hypothesis import given

import corpora
import oracle
import paper
import plst
from oracle import edited_copies, index_of, pattern_from, rngs, variants
from scan import Scan


def test_the_papers_examples(how):
    index = plst.Index("auvaubuavbv", parameters="uvxy", **how)
    assert (index.find("xayby"), index.count("xayby"), len(index)) == ([2, 6], 2, 11)
    assert "xayby" in index and "xaybx" not in index
    encoded = [0, 0, 1, 1, "a", 5, 1, 4, "b"]
    assert plst.prev_encode("uvvvauuvb", parameters="uvxy") == encoded
    assert plst.pmatch("uvvvauuvb", "xyyyaxxyb", constants="ab") == {"u": "x", "v": "y"}
    # The appendix marks six branching nodes, of which three are bad.
    assert plst.Index("taubvctaubvcwaxbycz", constants="abc").stats().bad == 3


@pytest.mark.parametrize("variant", [(True, 1), (False, 1), (True, 1, True)])
def test_the_corrections_to_the_paper(variant):
    assert index_of(["xaxaa"], *variant).find("xaxa") == [0]
    assert index_of(["xayaxyaxz"], *variant).find("axy") == [3, 6]


@pytest.mark.parametrize("fold", [True, False])
def test_the_papers_tables(fold):
    rows = paper.rows()
    assert len(rows) == 62
    for row in rows:
        length = int(row["length"])
        text = paper.word(row["family"], length - 1)
        stats = paper.index(text, row["parameterized"] == "1", fold).stats()
        groups = int(row["groups"]) if fold else stats.type1 - length
        assert (stats.type1, stats.type2) == (int(row["type1"]), int(row["type2"])), row
        assert (stats.groups, stats.bad) == (groups, 0), row


def test_node_counts_are_those_of_the_definition():
    seen = Counter()

    @given(rngs)
    def check(rng):
        documents = edited_copies(rng)
        trie = oracle.Trie(documents)
        for fold, groups in [(True, trie.groups()), (False, len(trie.type1 - trie.leaves))]:
            stats = index_of(documents, fold).stats()
            expected = (len(trie.type1), len(trie.type2), len(trie.bad), groups)
            assert (stats.type1, stats.type2, stats.bad, stats.groups) == expected
        assert stats.steps == len(trie.nodes) - 1
        seen.update(bad=bool(trie.bad), many=len(documents) > 1)

    check()
    assert seen["bad"] > 10 and seen["many"] > 50


def test_queries_are_those_of_a_scan(compact):
    seen = Counter()

    @given(rngs, variants[compact])
    def check(rng, variant):
        documents = edited_copies(rng, 12, 40)
        index = index_of(documents, *variant)
        patterns = ["", *(pattern_from(rng, documents) for _ in range(12))]
        if index.window:
            patterns += (max(patterns, key=len)[: index.window + more] for more in (-1, 0, 1))
        expected = []
        for pattern in patterns:
            places = oracle.places(documents, pattern)
            expected.append(starts := oracle.offsets(documents, places))
            assert index.find(pattern) == sorted(index.locate(pattern).tolist()) == starts
            assert (index.count(pattern), pattern in index) == (len(starts), bool(starts))
            matches = index.matches(pattern)
            assert [(match.document, match.start) for match in matches] == places
            for match in matches[:3]:
                renamed = "".join(match.renaming.get(symbol, symbol) for symbol in pattern)
                assert renamed == documents[match.document][match.start : match.end]
            some = index.find(pattern, limit=(limit := rng.randint(0, len(starts) + 1)))
            assert len(some) == min(limit, len(starts)) and not Counter(some) - Counter(starts)
        assert index.count_many(patterns).tolist() == list(map(len, expected))
        assert [starts.tolist() for starts in index.find_many(patterns)] == expected
        assert [index.document(number) for number in range(len(documents))] == documents
        seen.update(oracle.rare_cases(index))

    check()
    assert all(seen[what] > 15 for what in oracle.RARE_CASES[compact]), seen


@pytest.mark.parametrize("fold", [True, False])
def test_fast_links_keep_the_steps_linear(fold):
    """Every run of units is a document, so each is a group, linked to the run without its first.

    The label of the j-th unit is then the same along a chain of j suffix links, and plain links
    would take 100 * 99 / 2 steps for a pattern of 300 symbols.
    """
    units = [f"{chr(0x100 + number)}ab" for number in range(100)]
    runs = ["".join(units[i:j]) for i in range(100) for j in range(i + 1, 101)]
    index = index_of(runs, fold, short=1)
    assert sum(1 for _ in index.repeats(3)) == len(runs) - 1
    whole = "".join(units)
    assert index.count(whole) == 1 and len(whole) < oracle.visits(index, whole) <= 2 * len(whole)


def test_a_million_tokens_of_real_code():
    documents, parameters, size = [], set(), 0
    for path in corpora.stdlib_files():
        more = corpora.tokenized([path.read_bytes()])
        documents += more.documents
        parameters |= more.parameters
        if (size := size + len(more)) > 1_000_000:
            break
    corpus = corpora.Corpus(documents, frozenset(parameters))
    scan = Scan(corpus)
    trie, *others = indexes = [
        plst.Index.from_documents(corpus.documents, parameters=corpus.parameters, **how)
        for how in ({}, {"compact": True}, {"window": 20})
    ]
    assert trie.stats().bad > 100 and others[0].stats().jumps > 100_000 > others[1].stats().jumps
    rng, patterns, expected = random.Random(0), [], []
    for length in (1, 3, 8, 19, 20, 60, 300, 2000):
        for pattern in corpora.sample(corpus, length, 15):
            altered = list(pattern)
            altered[rng.randrange(length)] = rng.choice(pattern)
            patterns += [pattern, altered]
            expected += [scan.find(pattern), scan.find(altered)]
            assert expected[-2] and oracle.visits(trie, pattern) <= 3 * length
    assert 50 < expected.count([]) < 110
    for index in indexes:
        assert [starts.tolist() for starts in index.find_many(patterns)] == expected
        assert [index.document(n) for n in range(len(corpus.documents))] == corpus.documents


@pytest.mark.parametrize("parameters", ["", "a"])
def test_nothing_recurses(parameters, how):
    text = "a" * 300_000
    index = plst.Index(f"{text}b{text}c", parameters=parameters, **how)
    assert index.find(f"{text}c") == [300_001]
    assert index.find("a") == [*range(300_000), *range(300_001, 600_001)]
    assert len(set(index.find("aa", limit=5))) == 5


def test_many_occurrences_are_listed_on_threads(monkeypatch, how):
    monkeypatch.setenv("PLST_THREADS", "3")
    for corpus in (corpora.fibonacci(400_000), corpora.mutants(40, 10_000, 200)):
        index = plst.Index(corpus.documents[0], parameters=corpus.parameters, **how)
        scan = Scan(corpus)
        for pattern in corpora.sample(corpus, 1, 3) + corpora.sample(corpus, 2, 3):
            starts = scan.find(pattern)
            assert index.find(pattern) == starts and len(starts) > 20_000
            some = set(index.find(pattern, limit=19_000))
            assert len(some) == 19_000 and some <= set(starts)


def test_a_repetitive_text_is_not_kept():
    [text] = corpora.mutants(100, 10_000).documents
    assert plst.Index(text).stats().kept_symbols < len(text) / 50
    stats = plst.Index(corpora.fibonacci(1_000_000).documents[0], parameters=b"ab").stats()
    assert stats.kept_symbols < 1000 and stats.nbytes < 4096
