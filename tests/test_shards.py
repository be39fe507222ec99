"""Shards answer as one index does, wherever they are built."""

import json
import os
import random
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import plst
from oracle import PARAMETERS, edited_copies, pattern_from
from plst import Shards

RNG = random.Random(0)
DOCUMENTS = [document for _ in range(25) for document in edited_copies(RNG, 10, 30)]
PATTERNS = ["", *(pattern_from(RNG, DOCUMENTS, 9) for _ in range(12))]
QUERIES = ["".join(pattern_from(RNG, DOCUMENTS) for _ in range(4)) for _ in range(9)]
NAMES = [f"name {number}" for number in range(len(DOCUMENTS))]
ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(cli):
    pass


def assert_as_one(shards, index):
    assert len(shards) == len(index)
    assert shards.count_many(iter(PATTERNS)).tolist() == list(map(index.count, PATTERNS))
    assert shards.contents() == index.contents()
    assert shards.duplicates(9).tolist() == index.duplicates(9).tolist() != []
    ours, theirs = (one.maximal_matches_many(QUERIES, 9).tolist() for one in (shards, index))
    assert ours == theirs != []
    for pattern in PATTERNS:
        expected, found = index.matches(pattern), shards.matches(pattern)
        assert found == expected and [m.renaming for m in found[-2:]] == [
            m.renaming for m in expected[-2:]
        ]
        assert (shards.count(pattern), pattern in shards) == (len(expected), bool(expected))
        assert list(shards.count_by_document(pattern).items()) == list(
            index.count_by_document(pattern).items()
        )
        assert shards.following(pattern) == index.following(pattern)
        some = shards.matches(pattern, limit=7)
        assert len(set(some)) == min(7, len(expected)) and set(some) <= set(expected)


def shard_files(folder="shards"):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("shard-*")}


def write_documents():
    os.mkdir("input")
    for number, document in enumerate(DOCUMENTS):
        Path(f"input/{number:03}.txt").write_text(document)
    return plst.Index.from_documents(plst.read("input"), parameters=PARAMETERS)


@pytest.mark.parametrize(
    "pool", [lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(2, get_context("spawn"))]
)
def test_shards_answer_as_one_index(pool, how):
    with pool() as executor:
        options = {"shard_size": 300, "executor": executor}
        shards = Shards.from_documents(
            "shards",
            iter(DOCUMENTS[:20]),
            parameters=PARAMETERS,
            names=NAMES[:20],
            **how,
            **options,
        )
        first = shard_files()
        assert shards.count("") > 0
        shards.add_documents(DOCUMENTS[20:], names=NAMES[20:], **options)
        assert len(first) > 1 and first.items() < shard_files().items()
        index = plst.Index.from_documents(DOCUMENTS, parameters=PARAMETERS, names=NAMES)
        assert_as_one(Shards("shards", executor=executor), index)
    assert_as_one(shards, index)
    parts = [plst.Index.load(f"shards/{name}") for name in shard_files()]
    assert sum(map(len, parts)) == len(index)
    assert {(part.compact, part.window) for part in parts} == {(bool(how), how.get("window"))}


def test_documents_are_numbered_through_all_shards(compact):
    documents = ["", *DOCUMENTS[:9], "", "", *DOCUMENTS[9:12], ""]
    shards = Shards.from_documents("shards", documents, shard_size=60, compact=compact)
    count = len(documents)
    assert len(shard_files()) > 2 and shards.count_many([]).tolist() == []
    assert [shards.document(number) for number in range(-count, count)] == documents * 2
    for number in (count, -count - 1):
        with pytest.raises(IndexError, match="document"):
            shards.document(number)
    with pytest.raises(TypeError, match="patterns"):
        shards.count_many("ab")


def test_a_build_in_the_other_layout_reuses_no_shard():
    index = write_documents()
    for compact, window in [(False, None), (True, None), (True, 4), (True, 9), (False, None)]:
        options = {"shard_size": 2000, "compact": compact, "window": window}
        assert_as_one(Shards.from_files("shards", "input", parameters=PARAMETERS, **options), index)
        parts = [plst.Index.load(f"shards/{name}") for name in shard_files()]
        assert {(part.compact, part.window) for part in parts} == {(compact, window)}
        version = json.loads(Path("shards/plst-shards.json").read_text())["version"]
        assert version == 1 + compact + bool(window)


class FailsAfter(Executor):
    def __init__(self, jobs):
        self.jobs = jobs

    def submit(self, work, *arguments):
        if self.jobs == 0:
            raise KeyboardInterrupt
        self.jobs, future = self.jobs - 1, Future()
        future.set_result(work(*arguments))
        return future


def test_an_interrupted_build_resumes_and_loses_nothing():
    index, options = write_documents(), {"parameters": PARAMETERS, "shard_size": 300}
    with pytest.raises(KeyboardInterrupt):
        Shards.from_files("shards", "input", executor=FailsAfter(4), **options)
    with pytest.raises(plst.FormatError, match="interrupted"):
        Shards("shards")
    damaged, *done = sorted((before := shard_files()), key=before.get)
    Path("shards", damaged).write_bytes(b"\x89PLST")
    Path("shards/notes.txt").write_text("mine")
    assert_as_one(Shards.from_files("shards", "input", **options), index)
    assert len(done) == 3 and all(shard_files()[name] == before[name] for name in done)

    Path("input/000.txt").write_text("cccccccc")
    with pytest.raises(KeyboardInterrupt):
        Shards.from_files("shards", "input", executor=FailsAfter(1), **options)
    assert_as_one(Shards("shards"), index)
    assert "cccccccc" in Shards.from_files("shards", "input", **options)
    listed = json.loads(Path("shards/plst-shards.json").read_text())["shards"]
    assert {shard["file"] for shard in listed} == set(shard_files())
    assert Path("shards/notes.txt").exists()


def test_kinds_and_faults():
    mixed = Shards.from_documents(
        "tokens", [[1, 2], ["a", b"b"]], parameters=[1, "a", b"z"], shard_size=1
    )
    assert [mixed.count(pattern) for pattern in (["a"], [b"z", 2], [b"b"])] == [2, 1, 1]
    assert Shards.from_documents("arrays", np.eye(3, dtype=int), shard_size=4).count([0, 1]) == 2
    assert Shards.from_documents("none", []).matches("a") == []
    with pytest.raises(TypeError, match="one kind"):
        Shards("arrays").add_documents(["text"])
    with pytest.raises(TypeError, match="pass a list"):
        mixed.count("a")
    with pytest.raises(ValueError, match="add_documents"):
        mixed.add_files(".")
    with pytest.raises(FileNotFoundError):
        Shards.from_files("missing", "nowhere")
    manifest = json.loads((path := Path("tokens/plst-shards.json")).read_text())
    outside = [manifest["shards"][0] | {"file": "../arrays"}]
    for change, message in [
        ({"version": 4}, "newer"),
        ({"shards": outside}, "damaged"),
        ({"alphabet": 1}, "damaged"),
    ]:
        path.write_text(json.dumps(manifest | change))
        with pytest.raises(plst.FormatError, match=message):
            Shards("tokens")


def test_golden_shards():
    for folder in (Path(__file__).parent / "data/golden").glob("shards.v*"):
        matches = Shards(folder).matches(["x", "=", "x"])
        assert [(m.document, m.name, m.renaming) for m in matches] == [
            (0, "one", {"x": "a"}),
            (2, "three", {"x": 7}),
        ]
    assert matches


def test_from_the_shell(cli, layout):
    records = [f">r{n} x\n{''.join(RNG.choices('ACGT', k=200))}\nGATTACA\n" for n in range(12)]
    Path("a.fa").write_text("title\n" + "".join(records))
    Path("b.fa").write_text(records[0])
    cli("index", "a.fa", "-o", "shards", "--shard-size", "0.6KB", *layout)
    cli("index", "b.fa", "-o", "shards", "--add")
    assert (cli.json("stats", "shards")["jumps"] is None) != bool(layout)
    if not layout:
        assert (
            "drop --compact"
            in cli("index", "b.fa", "-o", "shards", "--add", "--compact", code=2).err
        )
    expected = cli.json("find", "gattaca", "a.fa", "b.fa")
    assert (
        cli.json("find", "gattaca", "--index", "shards") == expected
        and len(expected["matches"]) >= 13
    )
    assert (
        cli.json("stats", "shards")["shards"] == 5 and cli("verify", "shards").out == "shards: ok\n"
    )
    os.mkdir("src")
    for name in "abc":
        Path(f"src/{name}.py").write_text(f"{name} = {name} + 1\n" if name != "b" else "pass\n")
    cli("index", "src", "--as", "code", "-o", "code", "--shard-size", "1", *layout)
    assert cli.json("grep", "x = x + 1", "--index", "code") == cli.json("grep", "x = x + 1", "src")


@pytest.mark.parametrize("how", ["spawn", "forkserver", "daemon"])
def test_a_build_needs_no_main_guard_and_no_children(how):
    if sys.platform == "win32" and how != "spawn":
        pytest.skip("needs fork")
    build = (
        "print(plst.Shards.from_documents('s', ['ab'] * 4, shard_size=3).count('ab'), flush=True)"
    )
    start = f"multiprocessing.set_start_method({how!r})\n{build}"
    if how == "daemon":
        process = (
            f"multiprocessing.get_context('fork').Process(target=lambda: {build}, daemon=True)"
        )
        start = f"child = {process}\nchild.start(), child.join()"
    Path("script.py").write_text(f"import multiprocessing, plst\n{start}")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"4\n", b"")


def test_arrays_and_early_answers_on_a_dask_cluster(python):
    child = python(
        "import os, time, numpy as np, plst, distributed\n"
        "os.dup2(1, 2)\n"
        f"client = distributed.Client(n_workers=2, threads_per_worker=1, **{ON_LOOPBACK})\n"
        "arrays = [np.arange(5 + n) for n in range(30)] + [np.arange(200_000)]\n"
        "plst.Shards.from_documents('arrays', arrays, shard_size=9, executor=client)\n"
        "for executor in (client, client.get_executor()):\n"
        "    shards = plst.Shards('arrays', executor=executor)\n"
        "    print(all([3, 4] in shards for _ in range(10)), shards.count(np.array([3, 4])))\n"
        "time.sleep(0.5)\n"
        "client.close()"
    )
    output = child.communicate()[0]
    assert output.count("True 31\n") == 2 and "InvalidStateError" not in output


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_dask_cluster_that_loses_a_worker():
    from distributed import Client, LocalCluster, WorkerPlugin

    index, marker = write_documents(), os.path.abspath("killed")

    class KillsOnce(WorkerPlugin):
        """Kills the first worker that starts a shard when two are already saved."""

        def __init__(self, folder):
            self.folder = folder

        def transition(self, key, start, finish, **_):
            if finish == "executing" and len(list(Path(self.folder).glob("shard-*"))) >= 2:
                try:
                    os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory="dask", **ON_LOOPBACK
        ) as cluster,
        Client(cluster) as client,
    ):
        client.register_plugin(KillsOnce(os.path.abspath("shards")))
        Shards.from_files("shards", "input", parameters=PARAMETERS, shard_size=200, executor=client)
        assert os.path.exists(marker) and len(shard_files()) > 5
        assert_as_one(Shards("shards", executor=client.get_executor()), index)
