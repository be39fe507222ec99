"""How many real functions are found whole after a copy has had one edit, beside jscpd."""

import ast
import json
import random
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import corpora
import python_tokens
import scopes
from measure import run_command, table

FUNCTIONS, LEAST_TOKENS, LINES = 600, 80, range(8, 61)
EDITS = ("added", "dropped", "changed")
#: Pairs of (path, first line, last line).
Pair = Iterable[tuple[str, int, int]]


def functions(rng: random.Random) -> Iterator[ast.FunctionDef]:
    """One from each file of the standard library that has any, without docstring or decorators."""
    paths = corpora.stdlib_files()
    for path in rng.sample(paths, len(paths)):
        try:
            tree = ast.parse(python_tokens.read(path))
        except (SyntaxError, UnicodeError):
            continue
        own = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        for node in rng.sample(own, len(own)):
            node.decorator_list, node.body = [], node.body[bool(ast.get_docstring(node)) :]
            text = ast.unparse(node) if node.body else ""
            is_long = len(list(python_tokens.tokens(text))) >= LEAST_TOKENS
            if is_long and text.count("\n") + 1 in LINES and simple_statements(node)[3:]:
                yield node
                break


def simple_statements(function: ast.AST) -> list[tuple[list[ast.stmt], int]]:
    """The block and the place in it of each statement of one line."""
    names = ("body", "orelse", "finalbody")
    blocks = (getattr(node, name, None) for node in ast.walk(function) for name in names)
    return [
        (block, at)
        for block in blocks
        if isinstance(block, list)
        for at, statement in enumerate(block)
        if "\n" not in ast.unparse(statement)
    ]


def edited(text: str, edit: str, others: list[str], rng: random.Random) -> str:
    """With a line added, dropped or changed, and then its variables renamed by scope."""
    function = ast.parse(text)
    places = simple_statements(function)
    block, at = rng.choice(
        [place for place in places if edit != "dropped" or place[0][1:]] or places
    )
    block_of_other, other = rng.choice(simple_statements(ast.parse(rng.choice(others))))
    new = [] if edit == "dropped" and block[1:] else [block_of_other[other]]
    at += edit == "added" and rng.random() < 0.5
    block[at : at + (edit != "added")] = new
    return scopes.renamed(ast.unparse(function))


def found_whole(pairs: Iterable[Pair], lines: dict[str, int]) -> set[str]:
    """The names of the functions of which one report has both files from first line to last."""
    found = set()
    for pair in pairs:
        places = ((Path(path).stem, first, last) for path, first, last in pair)
        whole = {stem for stem, first, last in places if (first, last) == (1, lines[stem])}
        found |= {stem[:-2] for stem in whole if stem.endswith("_a") and f"{stem[:-2]}_b" in whole}
    return found


def sample(rng: random.Random) -> list[str]:
    return [ast.unparse(node) for node, _ in zip(functions(rng), range(FUNCTIONS), strict=False)]


def found_by_clones(folder: Path, gap: str, lines: dict[str, int]) -> set[str]:
    command = ["plst", "clones", ".", "--max-gap-lines", gap, "--format", "json"]
    findings = json.loads(run_command(command, folder)[2])["groups"]
    groups = (group for finding in findings for group in (finding, *finding["related"]))
    pairs = (
        [(o["path"], o["start_line"], o["end_line"]) for o in g["occurrences"]] for g in groups
    )
    return found_whole(pairs, lines)


def main() -> None:
    rng = random.Random(0)
    texts = sample(rng)
    lines = {}
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name) / "code").mkdir()
        for number, text in enumerate(texts):
            edit = EDITS[number % len(EDITS)]
            for side, code in (("a", text), ("b", edited(text, edit, texts, rng))):
                (folder / f"{edit}_{number}_{side}.py").write_text(f"{code}\n", "utf-8")
                lines[f"{edit}_{number}_{side}"] = code.count("\n") + 1
        found = {}
        for gap in ("0", "2"):
            found[f"plst clones --max-gap-lines {gap}"] = found_by_clones(folder, gap, lines)
        shared = (
            "code --ignore-identifiers --min-tokens 50 --min-lines 1 --reporters json --output out"
        )
        for flags in ("--max-gap-lines 2", "--max-gap-lines 2 --similarity"):
            run_command(["jscpd", *shared.split(), *flags.split()], folder.parent)
            report = json.loads((folder.parent / "out/jscpd-report.json").read_text("utf-8"))
            sides = ((each["firstFile"], each["secondFile"]) for each in report["duplicates"])
            pairs = (
                [(side["name"], side["start"], side["end"]) for side in both] for both in sides
            )
            found[f"jscpd {flags}"] = found_whole(pairs, lines)
    rows = []
    for who, names in found.items():
        by_edit, each = Counter(name.split("_")[0] for name in names), len(texts) / len(EDITS)
        missed = " **missed**" * (len(names) < 0.9 * len(texts))
        target = f" (90%){missed}" if who == "plst clones --max-gap-lines 2" else ""
        shares = (f"{by_edit[edit] / each:.0%}" for edit in EDITS)
        rows.append([f"`{who}`", *shares, f"{len(names) / len(texts):.1%}{target}"])
    table("Near misses", ["Command", *(f"A line {edit}" for edit in EDITS), "All"], rows)
    print(f"\n{len(texts)} functions.")
