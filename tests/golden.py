"""The indexes behind the golden files. Run this once for each new version of the format, and
for a compact one with `--compact` and then with `--window`.

Files of a released version never change, and their cases stay here for good. Some have no case.
objects.v1.pickle holds one of each class that could be pickled then, and objects.v2.pickle those
that are pickled otherwise now. huge/ruler.v2.plst is the text of src/plst/compact/tests/huge.rs.
first-rules/ has files that are read otherwise now, the first release's indexes of them, and its
answers; baselines/ has a tree, that release's index of it, and each kind of baseline.
second-release/ is from `released.py`, run with that release.
scopes/ has a tree that the third release reads otherwise, and the baselines of two releases.
history/ has the index of `repositories.renamed_over_time`, with "r" for its path; and one of
`--all --rev ^main~4`.
rules/ has `LOG`, indexed with `--as log -i --word '<.*?>'` in each layout and as shards.
"""

import contextlib
import random
import sys
import tempfile
from pathlib import Path

import numpy as np

import plst
from plst._core.index import as_index
from plst._core.layout import Layout
from plst._core.reading import Reading
from plst._files.inputs import Log, find_inputs
from plst._indexing.origin import Origin, index_files

FOLDER = Path(__file__).resolve().parent / "data" / "golden"


def renamed_copies():
    """Over two blocks long, with bad nodes, long labels and signs. Only `random()` is stable."""
    draw = random.Random(1).random
    text = ["stuvwxyzab"[int(draw() * 10)] for _ in range(60)]
    while len(text) < 2500:
        start, shift = int(draw() * len(text)), int(draw() * 3)
        renaming = dict(zip("stuvwxyz", "stuvwxyzst"[shift:], strict=False))
        text += [renaming.get(c, c) for c in text[start : start + 150]]
        text.append("stuvwxyzab"[int(draw() * 10)])
    return "".join(text)


def runs():
    """Of a constant, of a parameter and of two in turn, with enough ends for a bundle of fans."""
    ends = "".join("a" * (50 + at % 7) + end for at, end in enumerate("BCDEFGHIJKLMNOPQRSTU"))
    return ["a" * 60 + "x" * 70 + "b" + "xy" * 40 + ends, "a" * 90]


def bases():
    """Nearly all of its literals are four letters."""
    draw = random.Random(2).random
    return "".join("ACGT"[int(draw() * 4)] if at % 300 else "N" for at in range(2000))


TOKENS = ["if", "naïve", "==", 10**30, b"\xff", "naïve", -1, "if", "other", "=="]

#: name: (documents, their parameters, how the alphabet is declared, further arguments)
CASES = {
    "str": (
        [renamed_copies(), "", "é\0$xyx"],
        "stuvwxyz",
        {"parameters": "stuvwxyzq"},
        {"names": ["one", "", "\udcff"]},
    ),
    "runs": (runs(), "stuvwxyz", {"parameters": "stuvwxyz"}, {"names": ["mixed", "one"]}),
    "bases": ([bases()], "", {}, {}),
    "unfolded": (["xyabzwabzxbz"], "wxyz", {"constants": "ab"}, {"fold": False}),
    "bytes": ([bytes(range(256)) * 2], b"", {}, {}),
    "array": (
        [np.array([-5, 300, -5, 7, 300, 9, 300], np.int16)],
        {-5, 300, 9},
        {"constants": [7]},
        {},
    ),
    "tokens": ([TOKENS], {"naïve", "other"}, {"matching": r"\w+", "constants": ["if", "else"]}, {}),
}


#: mode: (file, its text, the command and pattern that find something at line 2, column 3)
FILES = {
    "text": ("a.txt", "a\n+ b=b\n", ["find", "a=a"]),
    "words": ("a.log", "a\n+ b = b\n", ["find", "a = a"]),
    "fasta": ("a.fa", ">x\nA\n>y\nCCGATTA\n", ["find", "gatta"]),
    "code": ("a.go", "a\n+ b = b\n", ["grep", "x = x"]),
}


LOG = "\x1b[1mup\r-1\nFeb  2 12:00:00 From 10.0.0.1 <A B> 10.0.0.1\n"


def index_file(mode, how):
    """As `plst index` does in the working folder, but without that folder's path."""
    name, text, _ = FILES[mode]
    Path(name).write_bytes(text.encode())
    inputs, origin = find_inputs(name, Log()), Origin(Reading(mode), roots=[name])
    return index_files(
        inputs, origin.reader(Log()), origin, plst.Alphabet(parameters="ab"), Layout(**how)
    )


def how_of(index):
    return {"compact": True, "window": index.window} if index.compact else {}


def build(name, how=None):
    documents, _, declaration, more = CASES[name]
    more = more | {"fold": True} | how if how else more
    return plst.Index.from_documents(documents, alphabet=plst.Alphabet(**declaration), **more)


if __name__ == "__main__":
    version, flag = [*sys.argv[1:], None][:2]
    how = {None: {}, "--compact": {"compact": True}, "--window": {"window": 8}}[flag]
    suffix = f"v{version}{'.window' * ('window' in how)}"
    for name in CASES:
        if not (how and name == "unfolded"):
            build(name, how).save(FOLDER / f"{name}.{suffix}.plst")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for mode in FILES:
            as_index(index_file(mode, how)).save(FOLDER / "files" / f"{mode}.{suffix}.plst")
    plst.Shards.from_documents(
        FOLDER / f"shards.{suffix}",
        [["a", "=", "a"], ["a", "=", b"b"], [7, "=", 7]],
        parameters=["a", b"b", 7, "x"],
        names=["one", "two", "three"],
        shard_size=8,
        **how,
    )
