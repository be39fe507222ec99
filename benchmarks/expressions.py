"""What `plst grep -x` and ast-grep find for the same patterns, in real code."""

import json
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from measure import installed, table

#: Each language, its suffix, and its patterns.
PATTERNS = {
    ("python", ".py"): [
        "isinstance($A, $B)",
        "print($$$ARGS)",
        "$A.get($K, None)",
        "self.$A = $A",
        "raise $E($$$) from $F",
        "if $A is None: $$$",
        "[$X for $X in $Y]",
    ],
    ("typescript", ".ts"): [
        "$P.then($F)",
        "$A && $A.$B",
        "const $A = await $B",
        "if ($A) { return $B }",
    ],
    ("go", ".go"): ["defer $A.Close()", "for $K, $V := range $A { $$$ }"],
    ("rust", ".rs"): ["$A.unwrap()", "if let Some($A) = $B { $$$ }"],
    ("java", ".java"): ["$A.equals($B)", "throw new $E($$$);", "if ($A == null) { $$$ }"],
    ("c", ".c"): ["memset($A, 0, sizeof($B));", "if ($A) return $B;"],
}


def _json(program: str, *arguments: str | Path) -> bytes:
    command = [installed(program), *arguments]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode < 2, (command, done.stderr)
    return done.stdout


def _rows(trees: list[Path]) -> Iterator[list[object]]:
    for (language, suffix), patterns in PATTERNS.items():
        files = {tree: sorted(tree.rglob(f"*{suffix}")) for tree in trees}
        tree = max(trees, key=lambda tree: len(files[tree]))
        for pattern in patterns if files[tree] else ():
            found = _json("ast-grep", "run", "-p", pattern, "-l", language, "--json", *files[tree])
            theirs = Counter(
                (m["file"], m["range"]["start"]["line"] + 1) for m in json.loads(found)
            )
            found = _json("plst", "grep", "-x", pattern, "--format", "json", *files[tree])
            ours = Counter((m["path"], m["start_line"]) for m in json.loads(found)["matches"])
            counts = (f"{some.total():,}" for some in (ours & theirs, theirs - ours, ours - theirs))
            yield [f"`{pattern}`", tree.name, *counts]


def main(trees: list[Path]) -> None:
    """Each language is searched in the tree that has the most files of it."""
    if not trees:
        print("\nSkipped the patterns of ast-grep: name trees of code with --code.")
        return
    head = ["Pattern", "Repository", "Both", "Only ast-grep", "Only plst"]
    table("Beside ast-grep", head, _rows(trees))
