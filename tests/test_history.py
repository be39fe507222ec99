"""grep --history and its index, against a plain scan of every version."""

import json
import os
import random
import shutil
import subprocess
import sys
import warnings
from dataclasses import asdict
from pathlib import Path

import pytest

import golden
import plst
from conftest import needs_git
from plst._core.adding import stored
from plst._core.build import build
from plst._core.index import as_index
from plst._core.opened import Opened
from repositories import Repo, renamed_over_time

pytestmark = needs_git
SUM = "a = a + b"
INDEX = ("index", "--as", "code", "--history", "-o")


def brief(report):
    return [(c["commit"], c["path"], c["before"], c["after"]) for c in report["changes"]]


def both_ways(run, path, *arguments):
    """By a scan, which an index must agree with."""
    run(*INDEX, "saved", path)
    report = run.json("grep", *arguments, "--history", path)
    assert run.json("grep", *arguments, "--index", "saved") == report
    return brief(report)


def by_checkouts(here, repo, queries):
    """For each query, its changes: every commit is checked out, and searched as a folder."""
    counts, lines = {}, repo.git("log", "--date-order", "--format=%H %P").decode().splitlines()
    for commit, *_ in map(str.split, lines):
        repo.git("checkout", commit)
        counts[commit] = [
            [os.path.relpath(m["path"], repo.path) for m in here.json("grep", *query)["matches"]]
            for query in ([*query, str(repo.path)] for query in queries)
        ]
    repo.git("checkout", "main")
    return [
        [
            (commit, path, old.count(path), new.count(path))
            for commit, *parents in map(str.split, lines)
            if not parents[1:]
            for old, new in [(counts[parents[0]][n] if parents else [], counts[commit][n])]
            for path in sorted({*old, *new})
            if old.count(path) != new.count(path)
        ]
        for n in range(len(queries))
    ]


@pytest.mark.parametrize("seed", range(3))
def test_random_histories_by_scan_by_index_and_by_adding(here, seed):
    rng, repo = random.Random(seed), Repo("r")
    paths = ["a.py", "b.py", "c.go", "d/e.rb", "d/f.md", "g.txt", "h.jsx"]

    def edits():
        def text(path):
            forms = ["{0} = {0} + {1}", "{0} = {1} + {0}", "f({0}, 'x',)", "{0}({1})"]
            lines = (rng.choice(forms).format(*rng.choices("pqf", k=2)) for _ in range(3))
            code = "\n".join(lines) + "\n"
            return f"```py\n{code}```\n```js\n{code}```\n" if path.endswith(".md") else code

        return {p: text(p) if rng.random() < 0.8 else None for p in rng.sample(paths, 2)}

    repo.commit({"a.py": SUM})
    here(*INDEX, "grown", "r")
    for step in range(12):
        if step % 4 == 1:
            repo.git("checkout", "-B", "side", f"HEAD~{rng.randrange(2)}")
            repo.commit(edits())
            repo.git("checkout", "main")
            repo.commit(edits())
            here("index", "r", "--add", "-o", "grown")
            repo.merge("side", edits())
        elif step % 4 == 2 and (repo.path / "a.py").exists():
            repo.commit({"a.py": None, rng.choice(paths[1:3]): (repo.path / "a.py").read_text()})
        else:
            repo.commit(edits())
    queries = [
        [SUM],
        [SUM, "--keep", "a"],
        ["p = p + x", "--keep", "p"],
        ["-p", 'f($a, "x")'],
        ["-p", "$a = $$$ + $a"],
        ["f(x)", "--lang", "python", "--exclude", "d"],
    ]
    expected = by_checkouts(here, repo, queries)
    assert [both_ways(here, "r", *query) for query in queries] == expected
    assert sum(map(len, expected)) > 30
    here(*INDEX, "grown", "r", "--add")
    assert Path("grown").read_bytes() == Path("saved").read_bytes()
    with warnings.catch_warnings(action="ignore"):
        found = plst.code.history("p = p + x", "r", ["p"])
    assert brief({"changes": map(asdict, found)}) == expected[2]


@pytest.mark.filterwarnings("error")
def test_what_is_printed(cli):
    _, commits = renamed_over_time("r")
    short = [commit[:12] for commit in commits]
    expected = f"""\
{short[4]} 2020-01-06 a.py: 2 → 0  edit
     1 - t = t + k
     3 - total = total + n
{short[4]} 2020-01-06 lib/b.md: 0 → 1  edit
     2 + v = v + w
{short[3]} 2020-01-05 a.py: 1 → 2  Sum again
     1 + t = t + k
{short[1]} 2020-01-03 a.py: 0 → 1  Sum
     2 + s = s + n
"""
    cli(*INDEX, "saved", "r")
    for source in (["--history", "r"], ["--index", "saved"]):
        assert cli("grep", SUM, *source).out == expected
        assert cli("grep", SUM, *source, "-c").out == "4\n"
        assert cli("grep", SUM, *source, "-l").out == "a.py\nlib/b.md\n"
        assert cli("grep", SUM, *source, "-B1").out.endswith("1   x = 1\n     2 + s = s + n\n")
        assert cli.json("grep", "a - a", *source, code=1) == {
            "changes": [],
            "skipped": [{"path": "notes.txt", "reason": "it is not source code"}],
        }
    assert cli.json("grep", SUM, "--history", "r")["changes"][-1]["date"][:13] == "2020-01-03T12"
    assert [cli("grep", SUM, "--history", p, "-l").out for p in ("r/lib", "r/lib/b.md")] == [
        "lib/b.md\n"
    ] * 2
    assert len(plst.code.history(SUM, "r")) == 4
    assert cli("verify", "saved").out == "saved: ok\n"
    assert "plst grep --index" in cli("find", "a", "--index", "saved", code=2).err


@pytest.mark.parametrize(
    ("before", "after", "lines"),
    [
        ("f\n@\ng\n@\n", "i\nj\ne\n@\nf\n@\ng\n@\n", ["4 +"]),
        ("s = s + p\ns = s + q\n", "t = t + p\nn = n + r\nt = t + q\n", ["2 +"]),
        ("f()\ns = s + p\n[]\n", "g()\nt = t + q\n[]\nn = n + r\n", ["4 +"]),
        ("f()\ns = s + p\n", "t = t + q\n[]\nn = n + r\n", ["2 -", "1 +", "3 +"]),
    ],
)
def test_the_lines_that_came_or_went(here, before, after, lines):
    repo = Repo("r")
    for text in (before, after):
        repo.commit({"a.py": text.replace("@", SUM)})
    repo.commit({"a.py": None})
    # A path that is gone can be named too.
    shown = here("grep", SUM, "--history", "r/a.py").split("→")[2].splitlines()[1:-1]
    assert [line[5:8] for line in shown] == lines


def test_a_version_that_first_appears_in_a_merge(cli):
    repo = Repo("r")
    repo.commit({"a.py": "x\n"})
    repo.git("checkout", "-b", "side")
    repo.commit({"b.py": "y\n"})
    repo.git("checkout", "main")
    merge = repo.merge("side", {"a.py": SUM})
    assert merge[:12] in cli("grep", SUM, "--history", "r").err
    gone = repo.commit({"a.py": "x\n"})
    assert both_ways(cli, "r", SUM) == [(gone, "a.py", 1, 0)]


def test_odd_files(cli):
    repo, odd = Repo("r", "--object-format=sha256"), os.fsdecode(b'-\xff\n"\x1b:*.c')
    (repo.path / "link.py").symlink_to(SUM)
    Repo("r/sub.py").commit({"a.py": SUM})
    files = {
        odd: SUM,
        "latin.c": f"/* é */ {SUM}".encode("latin-1"),
        "mixed.c": f"/* é ü {SUM}".encode() + f" \x81 */ {SUM}".encode("latin-1"),
        "wide.cs": SUM.encode("utf-16"),
        "script": f"#!/usr/bin/env python\n{SUM}",
    }
    first = repo.commit(files | {"binary.c": b"\0\1\2" + SUM.encode(), "huge.c": SUM * 1_200_000})
    (repo.path / "script").chmod(0o755)
    second = repo.commit({"link.py": SUM})
    assert both_ways(cli, "r", SUM) == [
        (second, "link.py", 0, 1),
        *((first, path, 0, 1) for path in sorted(files)),
    ]
    done = cli("grep", SUM, "--history", "r")
    assert "\x1b" not in done.out and "huge.c: skipped" in done.err and "binary.c" in done.err


def test_bare_shallow_and_partial_clones(cli):
    repo, commits = renamed_over_time("r")
    repo.git("config", "uploadpack.allowFilter", "true")
    url, whole = repo.path.absolute().as_uri(), both_ways(cli, "r", SUM)
    for name, flag in (
        ("bare", "--bare"),
        ("shallow", "--depth=3"),
        ("part", "--filter=blob:none"),
    ):
        repo.git("clone", flag, url, f"../{name}")
    assert both_ways(cli, "bare", SUM) == whole
    assert both_ways(cli, "shallow", SUM) == [*whole[:3], (commits[2], "a.py", 0, 1)]
    assert "shallow clone" in cli("grep", SUM, "--index", "saved").err
    repo.git("-C", "../shallow", "fetch", "--unshallow")
    assert "gained its old commits" in cli("grep", SUM, "--index", "saved").err
    cli("index", "shallow", "--add", "-o", "saved")
    assert brief(cli.json("grep", SUM, "--index", "saved")) == whole

    repo.git("clone", "--filter=tree:0", url, "../treeless")
    assert "partial clone needs its trees" in cli("grep", SUM, "--history", "treeless", code=2).err
    before = sorted(Path("part").rglob("*"))
    report = cli.json("grep", SUM, "--history", "part", code=2)
    assert brief(report) == whole[1:2] and "lacks 4 of the versions" in str(report["skipped"])
    cli(*INDEX, "saved", "part", code=2)
    assert sorted(Path("part").rglob("*")) == before
    repo.git("-C", "../part", "fetch", "--refetch", "--no-filter")
    cli("index", "part", "--add", "-o", "saved")
    assert brief(cli.json("grep", SUM, "--index", "saved")) == whole


def test_nothing_is_run_or_changed_and_no_setting_counts(cli):
    repo, _ = renamed_over_time("-r")
    repo.commit({".gitattributes": "* diff=x filter=x\n"})
    expected, program = cli("grep", "--history", "--", SUM, "-r").out, f"touch {os.getcwd()}/ran #"
    programs = "core.fsmonitor core.pager diff.external diff.x.textconv filter.x.smudge gpg.program"
    settings = dict.fromkeys(programs.split(), program) | {
        "log.showSignature": "true",
        "diff.renames": "copies",
        "i18n.logOutputEncoding": "UTF-16",
        "core.abbrev": "5",
        "color.ui": "always",
    }
    for name, value in settings.items():
        repo.git("config", name, value)
    before = {path: path.stat().st_mtime_ns for path in repo.path.rglob("*")}
    env = {"GIT_DIR": str(Repo("other").path.absolute() / ".git"), "GIT_GLOB_PATHSPECS": "1"}
    assert cli("grep", "--history", "--", SUM, "-r", env=env).out == expected
    cli(*INDEX, "saved", "--", "-r")
    assert cli("grep", SUM, "--index", "saved").out == expected and not Path("ran").exists()
    assert {path: path.stat().st_mtime_ns for path in repo.path.rglob("*")} == before


def test_a_repository_that_moves_on_is_rewritten_or_goes(cli):
    repo, commits = renamed_over_time("r")
    cli(*INDEX, "saved", "r", "--exclude", "lib")
    old, data = cli("grep", SUM, "--index", "saved"), Path("saved").read_bytes()
    assert "moved on" not in old.err and "lib" not in old.out
    repo.commit({"c.py": SUM})
    done = cli("grep", SUM, "--index", "saved")
    assert done.out == old.out and "moved on by 1 commit;" in done.err
    assert "drop --exclude" in cli(*INDEX, "saved", "r", "--add", "--exclude", "x", code=2).err
    assert "the whole of" in cli(*INDEX, "saved", "r/lib", "--add", code=2).err
    repo.git("reset", "--hard", commits[1])
    repo.commit({"c.py": SUM})
    repo.git("reflog", "expire", "--expire=all", "--all")
    repo.git("gc", "--prune=now")
    done = cli("grep", SUM, "--index", "saved")
    assert "does not reach" in done.err and done.out.count("→") == 3 and "+ s = s" in done.out
    assert "rewritten" in cli(*INDEX, "saved", "r", "--add", code=2).err
    assert Path("saved").read_bytes() == data
    shutil.rmtree("r")
    done = cli("grep", SUM, "--index", "saved")
    assert "only the index answers" in done.err and len(done.out.splitlines()) == 3


def test_what_is_no_history(cli):
    Path("plain").mkdir()
    repo, outside = Repo("r"), {"GIT_CEILING_DIRECTORIES": os.getcwd()}
    assert "not a git repository" in cli("grep", SUM, "--history", "plain", code=2, env=outside).err
    assert "No such file" in cli("grep", SUM, "--history", "nowhere", code=2).err
    assert "needs git" in cli("grep", SUM, "--history", "r", code=2, env={"PATH": "plain"}).err
    assert "no commits" in cli("grep", SUM, "--history", "r", code=1).err
    assert "nothing to index" in cli(*INDEX, "saved", "r", code=2).err
    repo.commit({"a.py": SUM})
    Path("r/untracked").mkdir()
    assert "not a git repository" in cli("grep", SUM, "--history", "r/untracked", code=2).err
    assert "No such file" in cli("grep", SUM, "--history", "r/never", code=2).err
    for wrong in (["r", "r"], ["r", "--as", "log"], ["r", "--shard-size", "9"], ["r", "--add"]):
        cli(*INDEX, "saved", *wrong, code=2)
    cli("index", "r", "--as", "code", "-o", "saved")
    assert "no history" in cli("grep", SUM, "--history", "--index", "saved", code=2).err
    assert "no history" in cli(*INDEX, "saved", "r", "--add", code=2).err
    blob = repo.git("rev-parse", "HEAD:a.py").decode().strip()
    (path := repo.path / ".git/objects" / blob[:2] / blob[2:]).chmod(0o644)
    path.write_bytes(path.read_bytes()[:-6] + b"broken")
    cli("grep", SUM, "--history", "r", code=2)


def test_progress_on_a_terminal(cli):
    import pty

    renamed_over_time("r")
    for command in (["grep", SUM, "--history", "r"], [*INDEX, "saved", "r"]):
        ours, theirs = pty.openpty()
        command = [sys.executable, "-m", "plst", *command]
        subprocess.run(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"})
        assert b"\rListing [" in os.read(ours, 9999)
        os.close(ours), os.close(theirs)


def test_the_golden_history_answers_and_grows(cli):
    shutil.copy(golden.FOLDER / "history" / "history.v2.plst", "old")
    repo, _ = renamed_over_time("r")
    for query in ([SUM], ["-p", "$a = $a + 1"]):
        assert (
            brief(cli.json("grep", *query, "--index", "old")) == both_ways(cli, "r", *query) != []
        )
    repo.commit({"c.py": SUM})
    cli("index", "r", "--add", "-o", "old")
    assert brief(cli.json("grep", SUM, "--index", "old")) == both_ways(cli, "r", SUM)


def test_a_damaged_list_of_commits_is_refused(cli):
    old = Opened.load(golden.FOLDER / "history" / "history.v2.plst")
    for key, value in [
        ("head", "--output=x".ljust(40, "x")),
        ("edits", [[0], [0], [0], [99]]),
        ("homes", []),
        ("languages", ["c"] * 5),
        ("dates", [None] * 5),
        ("rules", 99),
    ]:
        origin = json.loads(json.dumps(old.metadata.origin)) | {key: value}
        documents = stored(old, range(old.stats.documents))
        bad = build(documents, old.metadata.alphabet, old.layout, origin=origin, base=old)
        as_index(bad).save("bad")
        assert "list of commits" in cli("grep", SUM, "--index", "bad", code=2).err


@pytest.mark.parametrize("tree", ["..", "../../elsewhere"])
def test_a_folder_of_a_repository_that_names_its_working_tree(here, tree):
    repo = Repo("r")
    commit = repo.commit({"sub/a.py": f"{SUM}\n", "b.py": f"{SUM}\n"})
    repo.git("config", "core.worktree", tree)
    if tree != "..":
        shutil.copytree("r/sub", "elsewhere/sub")
        Path("elsewhere/.git").write_text("gitdir: ../r/.git\n")
    path = "r/sub" if tree == ".." else "elsewhere/sub"
    assert both_ways(here, path, SUM) == [(commit, "sub/a.py", 0, 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux sets the size of a pipe")
def test_a_system_that_refuses_a_large_pipe(here, monkeypatch):
    def refuse(*arguments):
        asked.append(arguments)
        raise PermissionError(1, "Operation not permitted")

    asked, _ = [], renamed_over_time("r")
    monkeypatch.setattr("fcntl.fcntl", refuse)
    assert len(plst.code.history(SUM, "r")) == 4 and asked


@pytest.mark.parametrize(("when", "date"), [("86400", "1970-01-02T00:00:00+00:00"), ("", None)])
def test_a_commit_without_a_time_zone(here, when, date):
    repo = Repo("r")
    repo.commit({"a.py": f"{SUM}\n"})
    tree, person = repo.git("rev-parse", "HEAD^{tree}").decode(), f"t <t@example.com> {when}"
    Path("raw").write_text(f"tree {tree}author {person}\ncommitter {person}\n\nOld\n")
    commit = repo.git("hash-object", "-t", "commit", "-w", "--literally", "../raw")
    repo.git("update-ref", "HEAD", commit.decode().strip())
    assert len(both_ways(here, "r", SUM)) == 1
    assert here.json("grep", SUM, "--index", "saved")["changes"][0]["date"] == date
    assert here("grep", SUM, "--history", "r")[13:].startswith((date or "no date")[:10])


def test_a_name_may_be_too_common_to_list(here):
    repo = Repo("r")
    for count in (600, 1200):
        repo.commit(dict.fromkeys(["a.py", "a.rb"], "i = i + k\n" * count + "f(i)\nj = j + k\n"))
    here("index", "r", "--history", "-o", "saved")
    for snippet, counts in {"i = i + $x": [1200, 1200, 600, 600], "f(i)": [1, 1]}.items():
        for source in (["--history", "r"], ["--index", "saved"]):
            changes = here.json("grep", "-p", snippet, *source)["changes"]
            assert [change["after"] for change in changes] == counts
