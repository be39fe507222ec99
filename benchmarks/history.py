"""Searching and indexing the history of real repositories, beside `git log -S`."""

import json
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measure import against, run_command, table

RUNS = 3
SNIPPET = "i += 1"
#: For each language: a name, and a pattern that has it. They go from rare to the commonest.
NAMED = {
    ".c": [
        ("realloc", "-x", "$A = realloc($A, $_)"),
        ("memcpy", "-p", "memcpy($$$, sizeof($$$))"),
        ("assert", "-p", "assert($x != NULL)"),
    ],
    ".py": [
        ("eval", "-p", "eval($$$)"),
        ("isinstance", "-p", "isinstance($x, str)"),
        ("self", "-p", "self.$a = $a"),
    ],
}


def _named_rows(name: str, folder: Path, paths: list[str]) -> Iterator[list[object]]:
    """For a literal name. The folder has the repository and its index."""
    suffix = max(NAMED, key=lambda suffix: sum(path.endswith(suffix) for path in paths))
    for word, *pattern in NAMED[suffix]:
        search = ["plst", "grep", *pattern, "--format", "json"]
        commands = [
            ["git", "log", f"-S{word}", "--no-renames", "--oneline"],
            [*search, "--history", "."],
            [*search, "--index", "whole.plst"],
        ]
        runs = [[run_command(command, folder) for command in commands] for _ in range(RUNS)]
        assert json.loads(runs[0][1][2]) == json.loads(runs[0][2][2])
        git, scan, index = (median(run[0] for run in some) for some in zip(*runs, strict=True))
        shares = against(scan / git, 4), against(index / git, 0.5)
        yield [name, f"`{' '.join(pattern)}`", f"{git:.2f}", *shares]


def _rows(source: Path, folder: Path, named: list[list[object]]) -> Iterator[list[object]]:
    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", "-C", str(folder), *arguments], text=True).strip()

    git("clone", "--quiet", "--bare", str(source.resolve()), ".")
    head, total = git("rev-parse", "HEAD"), int(git("rev-list", "--count", "HEAD"))
    earlier = next(
        commit
        for commit in git("rev-list", "--first-parent", "HEAD").split()
        if int(git("rev-list", "--count", f"{commit}..HEAD")) >= total / 100
    )
    index = ["plst", "index", ".", "--as", "code", "--history", "-o"]
    git("update-ref", "HEAD", earlier)
    run_command([*index, "old.plst"], folder)
    git("update-ref", "HEAD", head)
    commands = {
        "git log -S": ["git", "log", f"-S{SNIPPET}", "--no-renames", "--oneline"],
        "plst grep --history": ["plst", "grep", SNIPPET, "--history", ".", "--format", "json"],
        "plst index --history": [*index, "whole.plst"],
        "plst index --add": [*index, "grown.plst", "--add"],
        "plst grep --index": ["plst", "grep", SNIPPET, "--index", "whole.plst", "--format", "json"],
    }
    commands["plst grep --index --keep"] = [*commands["plst grep --index"], "--keep", "i"]
    commands["plst grep --index -p"] = [
        "plst",
        "grep",
        "-p",
        "$i += 1",
        "--index",
        "whole.plst",
        "-c",
    ]
    runs = defaultdict(list)
    for _ in range(RUNS):
        (folder / "grown.plst").write_bytes((folder / "old.plst").read_bytes())
        for who, command in commands.items():
            runs[who].append(run_command(command, folder))
    assert (folder / "grown.plst").read_bytes() == (folder / "whole.plst").read_bytes()
    scanned, indexed = (json.loads(runs[f"plst grep {w}"][0][2]) for w in ("--history", "--index"))
    assert scanned == indexed and scanned["changes"]

    seconds = {who: median(run[0] for run in runs[who]) for who in runs}
    targets = {"plst index --history": 8, "plst grep --index": 0.3}
    for who in runs:
        ratio, peak = seconds[who] / seconds["git log -S"], max(run[1] for run in runs[who]) / 1e6
        share = against(ratio, targets[who]) if who in targets else f"{ratio:.2f}"
        if who == "plst index --add":
            share = f"{against(seconds[who] / seconds['plst index --history'], 0.5)} of indexing"
        memory = against(peak, 200, ".0f") if "plst index" in who else f"{peak:.0f}"
        yield [source.stem, f"`{who}`", f"{seconds[who]:.2f}", share, memory]
    named += _named_rows(source.stem, folder, git("ls-tree", "-r", "--name-only", "HEAD").split())
    summary = runs["plst index --history"][0][2].decode().partition(": ")[2].strip()
    yield [source.stem, f"{total:,} commits to {head[:7]}: {summary}", "", "", ""]


def main(repositories: list[Path]) -> None:
    if not repositories:
        print("\nSkipped the history: name a repository with --history.")
        return

    named: list[list[object]] = []

    def rows() -> Iterator[list[object]]:
        for source in repositories:
            with tempfile.TemporaryDirectory() as folder:
                yield from _rows(source, Path(folder), named)

    table("Histories", ["Repository", "Command", "Seconds", "Of git's time", "Peak MB"], rows())
    head = ["Repository", "Pattern", "`git log -S`, seconds", "Without an index", "With one"]
    table("With a literal name", head, named)
