"""How many real functions are found after their local variables were renamed by scope."""

import ast
import json
import random
import tempfile
from itertools import islice
from pathlib import Path

import plst.code
import scopes
from measure import run_command, table
from near_misses import FUNCTIONS, found_whole, functions


def main() -> None:
    texts = [ast.unparse(node) for node in islice(functions(random.Random(0)), FUNCTIONS)]
    by_grep, lines = 0, {}
    with tempfile.TemporaryDirectory() as name:
        for number, text in enumerate(texts):
            for side, code in (("a", text), ("b", scopes.renamed(text))):
                (path := Path(name) / f"{number}_{side}.py").write_text(f"{code}\n", "utf-8")
                lines[path.stem] = code.count("\n") + 1
            by_grep += any(found.start_line == 1 for found in plst.code.grep(text, path))
        report = run_command(["plst", "clones", ".", "--format", "json"], Path(name))[2]
    groups = (g for finding in json.loads(report)["groups"] for g in (finding, *finding["related"]))
    pairs = (
        [(o["path"], o["start_line"], o["end_line"]) for o in g["occurrences"]] for g in groups
    )
    missed = " **missed**" * (by_grep < 0.97 * len(texts))
    rows = [
        ["`plst grep -f`", f"{by_grep / len(texts):.1%} (97%){missed}"],
        ["`plst clones`", f"{len(found_whole(pairs, lines)) / len(texts):.1%}"],
    ]
    table("Renamed by scope", ["Command", f"Found, of {len(texts)}"], rows)
