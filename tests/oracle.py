"""Parameterized matching by brute force, and texts that are hard for an index of it."""

import random
from collections import Counter, defaultdict

from hypothesis import strategies as st

import plst
from plst._core.build import build, named
from plst._core.index import as_index, as_opened
from plst._core.layout import Layout

PARAMETERS = "stuvwxyz"


def index_of(documents, fold=True, short=None, compact=False, window=None, parameters=PARAMETERS):
    """With a small `short`, even a small text has fast links, or long jumps and wide sources."""
    alphabet = plst.Alphabet(parameters=parameters)
    layout = Layout(compact, fold, window, short)
    return as_index(build(named(documents, None, layout), alphabet, layout))


def rare_cases(index):
    """The names of those that its layout met."""
    return [name for name, times in as_opened(index).saved.check() if times]


def visits(index, pattern):
    """How many records the search reads."""
    return as_opened(index).core.visits(pattern)


def encode(text, parameters=PARAMETERS):
    last, encoded = {}, []
    for at, symbol in enumerate(text):
        encoded.append(at - last.get(symbol, at) if symbol in parameters else symbol)
        last[symbol] = at
    return tuple(encoded)


def shrink(string):
    return tuple(0 if isinstance(s, int) and s > at else s for at, s in enumerate(string[1:]))


def places(documents, pattern, parameters=PARAMETERS):
    wanted, length = encode(pattern, parameters), len(pattern)
    return [
        (number, start)
        for number, text in enumerate(documents)
        for start in range(len(text) - length + 1)
        if encode(text[start : start + length], parameters) == wanted
    ]


def offsets(documents, places):
    return [sum(map(len, documents[:number])) + start for number, start in places]


def maximal_matches(documents, query, least, parameters=PARAMETERS, turned=None):
    """Rows as an index gives them. `turned` makes the other strand of a stretch."""

    def everywhere(start, end):
        stretch = query[start:end]
        strands = [(1, stretch), *([(-1, turned(stretch))] if turned else [])]
        return [(*at, sign) for sign, one in strands for at in places(documents, one, parameters)]

    rows, end = [], 0
    for start in range(len(query)):
        end = before = max(start, end)
        while end < len(query) and everywhere(start, end + 1):
            end += 1
        if end > before and end - start >= least:
            found = everywhere(start, end)
            rows.append((start, end, len(found), *found[0]))
    return rows


def duplicates(documents, length, parameters=PARAMETERS):
    seen, rows = set(), []
    for number, text in enumerate(documents):
        for start in range(len(text) - length + 1):
            if (window := encode(text[start : start + length], parameters)) in seen:
                touches = rows and rows[-1][0] == number and rows[-1][2] >= start
                rows.append((number, rows.pop()[1] if touches else start, start + length))
            seen.add(window)
    return rows


def substrings(documents):
    """Each pv-substring that is not empty, with its places."""
    found = defaultdict(list)
    for number, text in enumerate(documents):
        for start in range(len(text)):
            suffix = encode(text[start:])
            for length in range(1, len(suffix) + 1):
                found[suffix[:length]].append((number, start))
    return found


class Trie:
    """The PLST by its definition. A sentinel is a frozenset that holds its document's number."""

    def __init__(self, documents):
        self.leaves = {
            (*encode(text[start:]), frozenset([number]))
            for number, text in enumerate(documents)
            for start in range(len(text) + 1)
        }
        self.all = {(), *substrings(documents), *self.leaves}
        degrees = Counter(u[:-1] for u in self.all if u)
        self.type1 = {u for u in self.all if degrees[u] != 1 or not u}
        self.type2 = {u for u in self.all - self.type1 if shrink(u) in self.type1}
        self.nodes = self.type1 | self.type2
        self.bad = {u for u in self.type1 if u and shrink(u) not in self.nodes}

    def parent(self, v):
        return next(v[:depth] for depth in reversed(range(len(v))) if v[:depth] in self.nodes)

    def groups(self):
        """The number of distinct subtrees below branching nodes."""
        below = defaultdict(set)
        for u in sorted(self.all, key=len, reverse=True)[:-1]:
            below[u[:-1]].add(u[-1] if u in self.leaves else frozenset(below[u]))
        return len({frozenset(below[u]) for u in self.type1 - self.leaves})


def edited_copies(rng, copies=6, longest=12):
    """Renamed, edited copies of earlier pieces, in documents: random text seldom has a bad node."""
    symbols = PARAMETERS[: rng.randint(1, 8)] + "abc"[: rng.randint(0, 3)]
    text = rng.choices(symbols, k=rng.randint(1, 8))
    for _ in range(rng.randint(0, copies)):
        start = rng.randrange(len(text))
        names = rng.sample(PARAMETERS, 8) if rng.random() < 0.6 else PARAMETERS
        renaming = dict(zip(PARAMETERS, names, strict=True))
        text += [renaming.get(c, c) for c in text[start : start + rng.randint(1, longest)]]
        text += rng.choices(symbols, k=rng.randint(0, 2))
    ends = sorted(rng.choices(range(len(text) + 1), k=rng.choice([0, 0, 1, 3])))
    return ["".join(text[i:j]) for i, j in zip([0, *ends], [*ends, None], strict=True)]


def pattern_from(rng, documents, longest=30):
    """A piece of the text, which may span documents, altered half of the time."""
    whole = "".join(documents)
    start = rng.randrange(len(whole))
    piece = list(whole[start : start + rng.randint(1, longest)])
    if rng.random() < 0.5:
        piece[rng.randrange(len(piece))] = rng.choice(PARAMETERS + "abcd")
    return "".join(piece)


# Hypothesis draws a seed: its own choices favour texts too plain to have bad nodes.
rngs = st.integers(0, 2**32).map(random.Random)
windows = st.sampled_from([None, None, None, 4, 5, 8])
#: The arguments of `index_of` after the documents, for each layout.
variants = {
    False: st.tuples(st.booleans(), st.sampled_from([1, 2, 4, 32])),
    True: st.tuples(st.just(True), st.sampled_from([1, 1, 1, None]), st.just(True), windows),
}
SEEDS = ["half_seeds", "longer_seeds", "whole_seeds"]
RARE_CASES = {
    False: ["bad", "cuts", "several_signs"],
    True: [
        "long_jumps",
        "wide_sources",
        "several_steps",
        "two_jumps",
        "deep_copies",
        "fans",
        *SEEDS,
    ],
}
