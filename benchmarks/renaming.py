"""How many real functions are found after their local variables were renamed by scope."""

import random
import tempfile
from pathlib import Path

import plst.code
import scopes
from measure import table
from near_misses import found_by_clones, sample


def main() -> None:
    texts = sample(random.Random(0))
    by_grep, lines = 0, {}
    with tempfile.TemporaryDirectory() as name:
        for number, text in enumerate(texts):
            for side, code in (("a", text), ("b", scopes.renamed(text))):
                (path := Path(name) / f"{number}_{side}.py").write_text(f"{code}\n", "utf-8")
                lines[path.stem] = code.count("\n") + 1
            by_grep += any(found.start_line == 1 for found in plst.code.grep(text, path))
        by_clones = len(found_by_clones(Path(name), "0", lines))
    missed = " **missed**" * (by_grep < 0.97 * len(texts))
    rows = [
        ["`plst grep -f`", f"{by_grep / len(texts):.1%} (97%){missed}"],
        ["`plst clones`", f"{by_clones / len(texts):.1%}"],
    ]
    table("Renamed by scope", ["Command", f"Found, of {len(texts)}"], rows)
