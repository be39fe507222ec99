"""The indexes behind the golden files. Run this once for each new version of the format.

Files of a released version never change, and their cases stay here for good. Some have no case.
objects.v1.pickle holds one of each class that could be pickled then, and objects.v2.pickle those
that are pickled otherwise now. huge/ruler.v2.plst is the text of src/plst/compact/tests/huge.rs.
first-rules/ has files that are read otherwise now, the first release's indexes of them, and its
answers; baselines/ has a tree, that release's index of it, and each kind of baseline.
second-release/ is from `released.py`, run with that release.
history/ has the index of `repositories.renamed_over_time`, with "r" for its path.
rules/ has `LOG`, indexed with `--as log -i --word '<.*?>'` in each layout and as shards.
"""

import contextlib
import random
import sys
import tempfile
from pathlib import Path

import numpy as np

import plst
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


TOKENS = ["if", "naïve", "==", 10**30, b"\xff", "naïve", -1, "if", "other", "=="]

#: name: (documents, their parameters, how the alphabet is declared, further arguments)
CASES = {
    "str": (
        [renamed_copies(), "", "é\0$xyx"],
        "stuvwxyz",
        {"parameters": "stuvwxyzq"},
        {"names": ["one", "", "\udcff"]},
    ),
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


def index_file(mode, compact):
    """As `plst index` does in the working folder, but without that folder's path."""
    name, text, _ = FILES[mode]
    Path(name).write_bytes(text.encode())
    inputs, origin = find_inputs(name, Log()), Origin(Reading(mode), roots=[name])
    return index_files(
        inputs, origin.reader(Log()), origin, plst.Alphabet(parameters="ab"), Layout(compact)
    )


def build(name, compact=False):
    documents, _, declaration, more = CASES[name]
    more = more | {"fold": True, "compact": True} if compact else more
    return plst.Index.from_documents(documents, alphabet=plst.Alphabet(**declaration), **more)


if __name__ == "__main__":
    version, compact = sys.argv[1], "--compact" in sys.argv
    for name in CASES:
        if not (compact and name == "unfolded"):
            build(name, compact).save(FOLDER / f"{name}.v{version}.plst")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for mode in FILES:
            index_file(mode, compact).save(FOLDER / "files" / f"{mode}.v{version}.plst")
    plst.Shards.from_documents(
        FOLDER / f"shards.v{version}",
        [["a", "=", "a"], ["a", "=", b"b"], [7, "=", 7]],
        parameters=["a", b"b", 7, "x"],
        compact=compact,
        names=["one", "two", "three"],
        shard_size=8,
    )
