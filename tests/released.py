"""One of everything that a release can store, and the answers that it gives from each.

`python tests/released.py FOLDER`, with that release installed, fills a new folder. Some files keep
its path, so choose a plain one, and then move the folder into tests/data/golden/.
Only public names are used, so that the same questions can be put to any later release.
"""

import contextlib
import dataclasses
import functools
import gzip
import json
import os
import pickle
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

import plst
import plst.code
import repositories

LAYOUTS = {"trie": {}, "compact": {"compact": True}}
#: kind: (documents, alphabet, pattern)
TEXTS = {
    "str": (["a=a+b; é=é+a", "", "b=b+b"], {"parameters": "abéxy"}, "x=x+y"),
    "bytes": ([b"\0a\xffa\0b\xffb", b"\0a\xffb"], {"parameters": b"abx"}, b"\0x\xffx"),
    "array": ([np.array([5, -1, 5, 300, -1, 300], np.int16)], {"constants": [-1]}, [9, -1, 9]),
    "tokens": ([["if", "n", b"=", "n", 7], ["if", "m", b"=", "m"]], {"matching": "."}, ["if", "q"]),
}
SUM = "def {0}(xs, rate):\n    s = 0\n    for x in xs:\n        if x > rate:\n            s = s + x * rate\n        else:\n            s = s - x / rate\n    print(s, len(xs))\n    return s / len(xs)\n"  # noqa: E501
FILES = {
    "logs/app.log": b"job 5 from 10.0.0.1 to 10.0.0.1\njob 6 is cut sho",
    "logs/app.log.1": b"job 3 from 10.0.0.2 to 10.0.0.3\njob 4\n",
    "logs/app.log.2.gz": gzip.compress(b"job 1 from 10.0.0.4 to 10.0.0.4\njob 2\n", mtime=0),
    "genomes/a.fa": b">chr1\nGATTACA\n>chr2\nTTGATTACATT\n>chr3\nCCCC\n",
    "genomes/b.fa.gz": gzip.compress(b">chr1\nCGATTACA\n", mtime=0),
    "tree/a.py": SUM.format("mean").encode(),
    "tree/b.py": SUM.format("other").replace("xs", "rows").encode(),
    "tree/notes.md": b"```go\nv = v + w\n```\n",
}
#: name: (the arguments of `plst index`, and those of a search)
SAVED = {
    "text": (["logs"], ["find", "job"]),
    "words": (["logs", "--as", "words", "-i", "--matching", r"\d+"], ["find", "JOB 1 from"]),
    "log": (["logs", "--as", "log"], ["find", "from 1.2.3.4 to 1.2.3.4"]),
    "fasta": (["genomes"], ["find", "tgtaatc", "--strand", "both"]),
    "code": (["tree", "--as", "code"], ["grep", "-p", "$a = $a + $$$"]),
}
FORMS = {
    "trie.plst": [],
    "compact.plst": ["--compact"],
    "trie.shards": ["--shard-size", "30"],
    "compact.shards": ["--shard-size", "1MB", "--compact"],
}
BASELINES = {"findings.json": [], "exact.json": ["--no-filter"]}


def run(*arguments):
    command = [sys.executable, "-m", "plst", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    return [done.returncode, done.stdout]


def _objects():
    """By name, each thing that can be pickled."""
    objects = {"functions": [plst.pmatch, plst.prev_encode, plst.longest_common, plst.read]}
    objects["partial"] = functools.partial(plst.code.tokenize, language="go")
    objects["errors"] = [plst.FormatError("a"), plst.LimitError("b")]
    for layout, how in (LAYOUTS | {"unfolded": {"fold": False}}).items():
        for kind, (documents, alphabet, _) in TEXTS.items():
            names = [f"{kind} {number}" for number in range(len(documents))]
            given = {"alphabet": plst.Alphabet(**alphabet), "names": names, **how}
            objects[f"index {layout} {kind}"] = plst.Index.from_documents(documents, **given)
            if layout in LAYOUTS:
                folder = f"{kind}.{layout}.python"
                shards = plst.Shards.from_documents(folder, documents, shard_size=9, **given)
                objects[f"shards {layout} {kind}"] = shards
    for layout, how in LAYOUTS.items():
        objects[f"read {layout}"] = plst.Index.from_documents(plst.read("genomes"), **how)
        objects[f"code {layout}"] = plst.code.CodeIndex("tree", **how)
        objects[f"logs {layout}"] = plst.Shards(f"log.{layout}.shards")
    objects["logs opened"] = plst.Shards("log.compact.shards")
    objects["logs opened"].count("job")
    for shards in objects.values():
        if isinstance(shards, plst.Shards):
            # It would hold this folder's path.
            shards._folder = os.path.basename(shards._folder)
    index = objects["index trie str"]
    objects["results"] = [
        plst.Alphabet(parameters="ab", constants=[1], matching=b"x"),
        index.matches("x=x"),
        objects["logs opened"].matches("from 1 to 1"),
        list(index.repeats(3)),
        [index.stats(), objects["index compact str"].stats()],
        list(plst.Index.from_documents(["xax", "a"], parameters="x").nodes()),
        plst.code.tokenize("not x", "python"),
        plst.code.grep("t = t + u", "tree"),
        plst.code.clones("tree"),
        plst.code.history("t = t + u", "r"),
    ]
    objects["documents"] = [*plst.read("genomes"), *plst.read("logs", "log")]
    return objects


def _described(thing):
    """As plain data, with what results tell only when they are asked."""
    if isinstance(thing, list | tuple):
        return list(map(_described, thing))
    if isinstance(thing, plst.Document):
        return [thing.name, thing.path, thing.text]
    if not dataclasses.is_dataclass(thing) or isinstance(thing, plst.Alphabet | plst.Node):
        return repr(thing)
    names = [field.name for field in dataclasses.fields(thing)]
    names += [name for name in ("renaming", "starts", "matches") if hasattr(thing, name)]
    return {name: _described(getattr(thing, name)) for name in names}


def _of_pickle(name, thing):
    match name.split():
        case ["functions"]:
            return [f is getattr(plst, f.__name__) for f in thing]
        case ["partial"]:
            return thing("a := 1")
        case ["index", _, kind]:
            pattern = TEXTS[kind][2]
            more = [thing.following(pattern[:1]), thing.matching_statistics(pattern).tolist()]
            return [thing.matches(pattern), thing.document(0), list(thing.repeats(2)), *more]
        case ["shards", _, kind]:
            return [thing.matches(TEXTS[kind][2]), thing.document(-1), len(thing)]
        case ["read", _]:
            return thing.matches("gattaca")
        case ["code", _]:
            return thing.search("t = t + u")
        case ["logs", _]:
            return thing.matches("from 1 to 1")
    return thing


def answers():
    """From the files in the working folder, which needs the repository too."""
    repositories.renamed_over_time("r")
    found = {}
    for name, thing in pickle.loads(Path("objects.pickle").read_bytes()).items():
        found[name] = _described(_of_pickle(name, thing))
    questions = [["grep", "t = t + u", "--index", "history.plst"]]
    for name, (_, search) in SAVED.items():
        questions += ([*search, "--index", f"{name}.{form}"] for form in FORMS)
    for question in questions:
        code, output = run(*question, "--format", "json")
        found[" ".join(question)] = [code, json.loads(output.replace("\\\\", "/"))]
    for name, flags in BASELINES.items():
        found[name] = run("clones", "tree", *flags, "--baseline", name)[0]
    return found


def _fill():
    for name, data in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(data)
    repositories.renamed_over_time("r")
    commands = [["index", "r", "--history", "-o", "history.plst"]]
    commands += (["clones", "tree", *flags, "-o", name] for name, flags in BASELINES.items())
    for name, (arguments, _) in SAVED.items():
        commands += (["index", *arguments, *FORMS[f], "-o", f"{name}.{f}"] for f in FORMS)
    assert [command for command in commands if run(*command)[0]] == []
    Path("objects.pickle").write_bytes(pickle.dumps(_objects(), 5))
    shutil.rmtree("r")
    rows = (f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers().items())
    Path("answers.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    shutil.rmtree("r")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    os.makedirs(sys.argv[1])
    with contextlib.chdir(sys.argv[1]):
        _fill()
