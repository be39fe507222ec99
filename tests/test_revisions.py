"""Which commits a history has, its moves and merges, and which of its versions are lexed."""

import shutil
from pathlib import Path

import pytest

import golden
from conftest import needs_git
from plst._files import other_lexers, source_files
from repositories import Repo, renamed_over_time
from test_history import SUM, brief

pytestmark = needs_git
BODY = "".join(f"check({number})\n" for number in range(20))


def branched():
    repo = Repo("r")
    repo.commit({"a.py": f"{SUM}\n"})
    repo.git("tag", "-a", "v1", "-m", "v1")
    repo.git("tag", "blob", repo.git("rev-parse", "HEAD:a.py").decode().strip())
    for name in ("side", "tagged"):
        repo.git("checkout", "-b", name, "main")
        repo.commit({f"{name}.py": f"{SUM}\n"})
    repo.git("tag", "v2")
    repo.git("checkout", "main")
    repo.git("branch", "-D", "tagged")
    repo.commit({"a.py": f"{SUM}\n" * 2})
    return repo


def commits(report):
    return [change["commit"] for change in report["changes"]]


@pytest.mark.parametrize(
    "revisions",
    [["side"], ["v1"], ["v1..main"], ["main...side"], ["side", "v2"], ["side", "^v1"], ["@^!"], []],
)
def test_revisions_are_gits(here, revisions):
    repo, flags = branched(), [f"--rev={name}" for name in revisions] or ["--all"]
    expected = repo.git("log", f"-S{SUM}", "--format=%H", *revisions or flags).decode().split()
    here("index", "r", "--history", "-o", "saved", *flags)
    report = here.json("grep", SUM, "--history", "r", *flags)
    assert (
        commits(report) == expected != [] and here.json("grep", SUM, "--index", "saved") == report
    )


def test_what_is_no_revision(cli):
    branched()
    for name in (
        "nowhere",
        "--output=x",
        "-n1",
        "",
        "a.py",
        "HEAD:a.py",
        "blob",
        "main..no",
        "f" * 40,
    ):
        done = cli("grep", SUM, "--history", "r", f"--rev={name}", code=2)
        assert f"{name!r} is no commit or range of r" in done.err
    assert not [*Path().rglob("x")]
    assert "no commits" in cli("grep", SUM, "--history", "r", "--rev", "main..v1", code=1).err
    assert "go with --history" in cli("grep", SUM, "r", "--all", code=2).err
    assert "go with --history" in cli("index", "r", "--all", "-o", "saved", code=2).err
    cli("index", "r", "--history", "-o", "saved")
    assert "drop --rev" in cli("grep", SUM, "--index", "saved", "--rev", "side", code=2).err
    assert "drop --rev" in cli("index", "r", "--add", "--all", "-o", "saved", code=2).err


@pytest.mark.parametrize("flags", [["--all"], ["--rev", "side"], ["--rev", "main..side"]])
def test_an_index_keeps_its_revisions(cli, flags):
    repo = branched()
    cli("index", "r", "--history", "-o", "saved", *flags)
    repo.git("checkout", "side")
    new = repo.commit({"b.py": SUM})
    repo.git("checkout", "main")
    repo.git("tag", "-d", "v2")
    assert "has moved on" in cli("grep", SUM, "--index", "saved").err
    said = cli("index", "r", "--add", "-o", "saved").err
    assert ("no longer have 1 commit" in said) == (flags == ["--all"])
    cli("index", "r", "--history", "-o", "whole", *flags)
    assert Path("saved").read_bytes() == Path("whole").read_bytes()
    assert commits(cli.json("grep", SUM, "--index", "saved"))[0] == new
    repo.git("branch", "-D", "side")
    assert "has moved on" in cli("grep", SUM, "--index", "saved").err
    Repo("other").commit({"c.py": SUM})
    cli("index", "other", "--add", "-o", "saved", code=2)


def test_the_golden_index_of_some_revisions_answers_and_grows(here):
    shutil.copy(golden.FOLDER / "history" / "revisions.v3.plst", "old")
    repo, hashes = renamed_over_time("r")
    assert commits(here.json("grep", SUM, "--index", "old"))[-1] == hashes[1]
    new = repo.commit({"c.py": SUM})
    here("index", "r", "--add", "-o", "old")
    assert commits(here.json("grep", SUM, "--index", "old"))[::3] == [new, hashes[3]]


def moved_twice():
    repo = Repo("r")
    return [
        repo.commit({"due.py": f"{BODY}{SUM}\n", "other.py": "pass\n"}),
        repo.commit({"due.py": None, "lib/due.py": f"{BODY}s = s + n\n"}),
        repo.commit({"due.py": f"{SUM}\n"}),
        repo.commit({"lib/due.py": None, "src/due.py": f"{BODY}{SUM}\n{SUM}\n"}),
    ]


@pytest.mark.parametrize("path", ["r/src/due.py", "r/src", "r"])
def test_a_move_is_no_change_if_it_is_followed(cli, path):
    first, _, other, last = moved_twice()
    done = cli("grep", SUM, "--history", path)
    assert f"{last[:12]} 2020-01-05 src/due.py: 0 → 2" in done.out and "--follow" in done.err
    expected = [(last, "src/due.py", 1, 2), (other, "due.py", 0, 1), (first, "due.py", 0, 1)]
    expected = expected if path == "r" else expected[::2]
    assert brief(cli.json("grep", SUM, "--history", path, "--follow")) == expected
    done = cli("grep", SUM, "--history", path, "--follow")
    assert done.out.count(" + a = a + b") >= 2 and "moved" not in done.err
    cli("index", path, "--history", "-o", "saved")
    done = cli("grep", SUM, "--index", "saved", "--follow", "-c")
    assert (done.out, "lacks that path" in done.err) == (
        ("3\n", False) if path == "r" else ("1\n", True)
    )


def test_code_that_only_a_merge_brought_in(cli):
    repo = Repo("r")
    repo.commit({"a.py": BODY, "b.py": BODY})
    merges = []
    # The first merge only joins what both sides added. The second adds a sum of its own.
    for number, more in enumerate(["", f"{SUM}\n"]):
        text = (repo.path / "a.py").read_text()
        repo.git("checkout", "-B", "side")
        repo.commit({"a.py": f"{SUM}\n{text}"})
        repo.git("checkout", "main")
        repo.commit({"a.py": f"{text}{SUM}\n"})
        files = {"a.py": f"{SUM}\n{text}{SUM}\n{more}", "b.py": BODY + "x - x\n" * number}
        merges.append(repo.merge("side", files))
    cli("index", "r", "--history", "-o", "saved")
    for source in (["--history", "r"], ["--index", "saved"]):
        report = cli.json("grep", SUM, *source)
        assert brief({"changes": report["merges"]}) == [(merges[1], "a.py", 3, 5)]
        assert len(report["changes"]) == 4
        report = cli.json("grep", "n - n", *source)
        assert report["changes"] == [] and report["merges"][0]["path"] == "b.py"
        assert merges[1][:12] in cli("grep", "n - n", *source).err
    # What it takes from commits that are not read is not its own.
    only = f"--rev={merges[0]}^2..{merges[0]}"
    assert "merges" not in cli.json("grep", SUM, "--history", "r", only)


def test_only_versions_that_have_a_literal_name_are_lexed(here, monkeypatch):
    repo, lexed, lex = Repo("r"), [], source_files._lexed
    wide = "free(p);".encode("utf-16")
    repo.commit({"a.c": "uv_free(p);", "b.c": "free(p);", "c.cs": wide, "d.rb": "f(p)"})
    repo.commit({"a.c": "free (q);", "e.md": "```c\nfree(p);\n```\n```lua\nf(p)\n```\n"})
    here("index", "r", "--history", "-o", "saved")

    def watched(waiting, *rest):
        lexed.extend(Path(each.file.path).name for each in waiting)
        return lex(waiting, *rest)

    monkeypatch.setattr(source_files, "_lexed", watched)
    monkeypatch.setattr(other_lexers, "_lexer", None)
    for query in (["-p", "free($$$)"], ["-x", "free($A)"], ["free(x)", "--keep", "free"]):
        report = here.json("grep", *query, "--history", "r")
        assert sorted(lexed) == sorted(c["path"] for c in report["changes"])
        assert len(lexed) == 4 and here.json("grep", *query, "--index", "saved") == report
        lexed.clear()


def test_lang_makes_no_code_of_settings_and_prose(here):
    names = (".gitignore", "LICENSE", "README.win", "unknown.x")
    Repo("r").commit(dict.fromkeys(names, SUM) | {".hook": f"#!/usr/bin/python\n{SUM}"})
    assert here("grep", SUM, "--history", "r", "--lang", "c", "-l") == ".hook\nunknown.x\n"
    assert here("grep", SUM, "r", "--lang", "c", "-c") == "2\n"
    assert here("grep", SUM, "r/LICENSE", "--lang", "c", "-c") == "1\n"
