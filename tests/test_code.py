"""Searching code and finding its clones."""

import keyword
import os
import random
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings

import corpora
import python_tokens
from oracle import edited_copies, encode, pattern_from, places, rngs
from plst import code

FUNCTION = """\
def tally(items, limit):
    total, seen = 0, set()
    for item in items:
        if item.size > limit and item not in seen:
            total = total + item.size * 2
            seen.add(item)
    print(f"{total} of {len(items)}")
    return total, sorted(seen)
"""


def renamed(source, suffix, merged=None):
    def rename(found):
        name = (merged or {}).get(found[0], found[0])
        return name if keyword.iskeyword(name) or name in ("f", "of") else f"{name}{suffix}"

    return re.sub(r"\b[a-z]+\b", rename, source)


def write(files):
    for path, text in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text, "utf-8")


def groups(*paths, **options):
    found = code.clones(paths or ".", **options)
    return [[(Path(o.path).name, o.start_line, o.end_line) for o in c.occurrences] for c in found]


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(cli):
    pass


def test_grep_prints_lines_and_renamings(cli):
    write({"a.py": FUNCTION, "b.go": "é := 1; n = n + /* c */\n\tm\nn = m + m\n"})
    assert cli("grep", "acc = acc + item", ".").out == (
        "a.py:5:13: acc→total\n"
        "     5 |             total = total + item.size * 2\n"
        "b.go:1:9: acc→n, item→m\n"
        "     1 | é := 1; n = n + /* c */\n"
        "     2 | \tm\n"
    )
    place = {"path": "b.go", "start_line": 1, "start_column": 9, "end_line": 2, "end_column": 3}
    found = cli.json("find", "--as", "code", "x = x + m", ".", "-c")
    assert found["count"] == 2
    assert cli.json("grep", "x = x + m", ".", "--keep", "m")["matches"] == [
        place | {"renaming": {"x": "n", "m": "m"}}
    ]
    assert cli("grep", "x = x + y", "b.go", "--keep", "m", code=1).out == ""


def test_a_snippet_matches_at_any_indentation_and_may_stop_anywhere(cli):
    write({"a.py": FUNCTION})
    for snippet, lines in {
        "for x in xs:\n  if x.n >": (3, 4),
        "\t\tfor x in xs:  # why\n\n\t\t\tif x": (3, 4),
        "        s.add(x)\n    \n": (6, 6),
        'print(f"{a} of {b(': (7, 7),
    }.items():
        assert [(o.start_line, o.end_line) for o in code.grep(snippet, "a.py")] == [lines]
    assert code.grep("s.add(x)\nprint(", "a.py") == []
    Path("snippet").write_bytes("for x in xs:\r\n  if x".encode("utf-16"))
    assert cli("grep", "-f", "snippet", "a.py", "-c").out == "1\n"


def test_languages(cli):
    write(
        {
            "script": "#!/usr/bin/env python3\na = a + 1\n",
            "x.rb": "a = a + 1\n",
            "x.unknown": "a = a + 1",
            "x.md": "a = a + 1",
        }
    )
    assert [m["path"] for m in cli.json("grep", "n = n + 1", ".")["matches"]] == ["script", "x.rb"]
    assert cli("grep", "n = n + 1", ".", "--lang", "C++", "-c").out == "3\n"
    assert cli("grep", "n = n + 1", "--lang", "go", stdin=b"b = b + 1").out.startswith("-:1:1")


@given(rngs)
@settings(max_examples=100)
def test_scan_and_index_agree_with_brute_force(tmp_path_factory, rng):
    folder, documents = tmp_path_factory.mktemp("code"), edited_copies(rng, 10, 30)

    def as_code(text):
        return " ".join({"a": "if", "b": "+", "c": "1", "d": "2"}.get(c, c) for c in text)

    write({folder / f"{number}.go": as_code(text) for number, text in enumerate(documents)})
    index = code.CodeIndex(folder, **rng.choice([{}, {"compact": True}, {"window": 5}]))
    for pattern in (pattern_from(rng, documents, 12) for _ in range(5)):
        found = code.grep(as_code(pattern), folder)
        assert index.search(as_code(pattern)) == found
        assert [(int(Path(o.path).stem), o._kept.start) for o in found] == places(
            documents, pattern
        )


@given(rngs)
@settings(max_examples=200)
def test_clones_are_true_and_leave_nothing_out(tmp_path_factory, rng):
    folder, documents, least = (
        tmp_path_factory.mktemp("code"),
        edited_copies(rng, 8, 30),
        rng.randint(6, 14),
    )
    write(
        {
            folder / f"{n}.go": " ".join(t).translate({97: "+", 98: "-", 99: "*"})
            for n, t in enumerate(documents)
        }
    )
    reported = []
    for clone in sorted(code.clones(folder, min_tokens=least), key=lambda clone: -clone.tokens):
        copies = [(int(Path(o.path).stem), o.start_column // 2) for o in clone.occurrences]
        texts = [documents[number][start : start + clone.tokens] for number, start in copies]
        assert len(copies) > 1 and clone.tokens >= least and len(set(map(encode, texts))) == 1
        assert clone.identical == (len(set(texts)) == 1)
        tokens = [{(n, start + i) for i in range(clone.tokens)} for n, start in copies]
        assert len(set().union(*tokens)) == len(copies) * clone.tokens
        assert not all(any(copy <= longer for longer in reported) for copy in tokens)
        reported += tokens
    covered = set().union(*reported)
    for number, text in enumerate(documents):
        for start in range(len(text) - least + 1):
            same = places(documents, text[start : start + least])
            if any(other != number or abs(at - start) >= least for other, at in same):
                assert any((number, at) in covered for at in range(start, start + least))


def test_a_saved_index_never_shows_wrong_lines(cli, layout):
    write({f"src/{name}.py": FUNCTION for name in ("same", "moved", "gone", "other")})
    write({"src/plain.py": "pass\n"})
    cli("index", "src", "--as", "code", "-o", "code.plst", *layout)
    expected = cli.json("grep", "t = t + i", "src")
    assert cli.json("grep", "t = t + i", "--index", "code.plst") == expected
    before = os.stat("src/plain.py")
    write({"src/moved.py": f"\n{FUNCTION[:-1]}", "src/plain.py": "fail\n", "src/new.py": FUNCTION})
    os.utime("src/plain.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    os.remove("src/gone.py")
    os.chdir("src")
    report = cli.json("grep", "t = t + i", "--index", "../code.plst", code=2)
    assert [Path(match["path"]).stem for match in report["matches"]] == ["other", "same"]
    reasons = {Path(file["path"]).stem: file["reason"].split()[2] for file in report["skipped"]}
    assert reasons == {"moved": "changed", "plain": "changed", "gone": "gone", "new": "newer"}
    assert "plst grep" in cli("find", "x", "--index", "../code.plst", code=2).err
    with pytest.warns(UserWarning, match="skipped"):
        assert len(code.CodeIndex.load("../code.plst").search("t = t + i", keep=["items"])) == 2


def test_five_copies_are_one_group():
    # Two of them go on alike for a few tokens.
    after = ["x = 1\n", "x = 2\n", "", "pass\n", "del x\n"]
    write({f"{n}.py": renamed(FUNCTION, n) + text for n, text in enumerate(after)})
    assert groups() == [[(f"{n}.py", 1, 8) for n in range(5)]]


def test_copies_in_a_row_are_one_group():
    write({"row.py": "".join(renamed(FUNCTION, n) for n in range(5)) + "def other(): pass\n"})
    assert groups() == [[("row.py", 8 * n + 1, 8 * n + 8) for n in range(5)]]
    assert groups(cross_file=True) == []


def test_a_group_that_restates_a_longer_one_is_left_out():
    twice = f"{FUNCTION}import os\n{renamed(FUNCTION, 1)}"
    write({"a.py": twice, "b.py": twice})
    assert groups() == [[("a.py", 1, 17), ("b.py", 1, 17)]] and code.clones(".")[0].identical
    write({"c.py": FUNCTION})
    assert list(map(len, groups())) == [5, 2]


@pytest.mark.parametrize("row", ["0, ", "0,\n", "0, 0, 0, 0, 0, 0, 0, 0,\n", "name{}, "])
def test_a_long_table_gives_few_groups(row):
    table = "".join(row.format(n) for n in range(50_000 // max(1, row.count("0"))))
    write({"a.py": f"a = [{table}]\nb = ({table[:30_000].rpartition(',')[0]})\n"})
    assert 1 <= len(code.clones(".")) <= 4
    assert 1 <= len(code.clones(".", min_tokens=1000)) <= 4


def test_the_criteria():
    other_literal = renamed(FUNCTION, 1).replace("* 2", "* 3")
    write({"a/x.py": FUNCTION, "b/y.py": other_literal, "b/z.py": FUNCTION.replace("size", "mass")})
    assert groups() == [[("x.py", 1, 8), ("z.py", 1, 8)]]
    assert list(map(len, groups(ignore_literals=True))) == [3]
    assert groups(keep_members=True) == groups(min_lines=9) == groups(min_tokens=99) == []
    assert (
        groups(min_lines=8)
        == groups(exclude=["y.*", "*test*"])
        == groups(os.getcwd(), exclude="*test*")
        != []
    )
    for glob in ("a", "a/**", "*/x.py", "./a/", "**/a/*.py"):
        assert (
            groups(exclude=[glob])
            == groups(os.getcwd(), exclude=[glob])
            == groups("a/x.py", "b", exclude=[glob])
            == []
        )


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("plst:ignore-start", "plst:ignore-end"),
        ("jscpd:ignore-start", "jscpd:ignore-end"),
        ("CPD-OFF", "CPD-ON"),
    ],
)
def test_markers(start, end):
    write(
        {
            "a.py": f"'{start}'\n{FUNCTION}",
            "b.py": f"# {start}\n{FUNCTION}# {end}\n{FUNCTION}#{start}\n{FUNCTION}",
        }
    )
    assert groups() == [[("a.py", 2, 9), ("b.py", 11, 18)]]
    assert len(code.grep("t = t + i", "b.py")) == 3


def test_thresholds_baselines_and_settings(cli):
    write({"a.py": FUNCTION, "b.py": f"é = [{'1, ' * 3}]; " + "x = 1\n" + renamed(FUNCTION, 1)})
    assert cli("clones").out.splitlines()[:3] == [
        "2 renamed copies of 83 tokens",
        "  a.py:1:1 to 8:31",
        "  b.py:2:1 to 9:34  tally→tally1, items→items1, limit→limit1, total→total1, …",
    ]
    cli("clones", "--threshold", "50")
    assert "past the threshold of 40%" in cli("clones", "--threshold", "40", code=1).err
    write({"pyproject.toml": "[tool.plst]\nbaseline = 'known.json'\nexclude = ['c.py']\n"})
    cli("clones", "-o", "known.json", "--threshold", "1", "--format", "html")
    os.remove("b.py")
    write(
        {
            "moved/b.py": "\n\n" + renamed(FUNCTION, 2).replace("sorted", "1, sorted"),
            "c.py": FUNCTION,
        }
    )
    assert "1 group, 0 of them new" in cli("clones").out
    write({"d.py": FUNCTION})
    assert [group["new"] for group in cli.json("clones", code=1)["groups"]] == [True]
    cli("clones", "--min-tokens", "99")
    cli("clones", "--threshold", "90")
    assert "source files" in cli("clones", "-o", "a.py", code=2).err
    for text, message in {
        "min-token = 1": "no setting 'min-token'",
        "min-lines = '1'": "an integer",
        "=": "pyproject.toml",
    }.items():
        write({"pyproject.toml": f"[tool.plst]\n{text}\n"})
        assert message in cli("clones", code=2).err


def test_real_code_with_planted_copies(cli):
    """`tokenize` confirms each group. Renamed copies are found, but not where two names merged."""
    rng, planted = random.Random(0), {}
    for number, path in enumerate(corpora.stdlib_files()[:250]):
        shutil.copy(path, f"{number}.py")
        source = python_tokens.read(path)
        tokens = python_tokens.with_fields(list(python_tokens.tokens(source)))
        starts = [at for at, t in enumerate(tokens[:-200]) if t.text == "def" and t.start[1] == 1]
        piece = tokens[(start := rng.choice(starts or [0])) : start + 90]
        names = Counter(token.text for token in piece[30:60] if token.kind == "name")
        early, late = (
            {t.text for t in part if t.field == "id"} for part in (piece[30:45], piece[45:60])
        )
        pairs = [(a, b) for a in names if a in early for b in names if b in late and a != b]
        if not starts or not pairs or any(token.kind == "fstring" for token in piece):
            continue
        lines = source.split("\n")[: piece[-1].end[0]]
        for kind, merged in (("copy", {}), ("merged", dict(pairs[:1]))):
            edited = list(lines)
            for token in reversed([token for token in piece if token.kind == "name"]):
                line, (row, column) = edited[token.start[0] - 1], token.start
                name = f"{merged.get(token.text, token.text)}_{kind}"
                edited[row - 1] = line[: column - 1] + name + line[token.end[1] - 1 :]
            write({f"{number}_{kind}.py": "\n".join(edited[piece[0].start[0] - 1 :])})
        planted[number] = piece[40].start[0]
    filtered = cli.json("clones")["groups"]
    assert python_tokens.confirm_clones(filtered, Path(), tidy=True) > 100
    found = cli.json("clones", "--no-filter")["groups"]
    assert len(planted) > 50 and python_tokens.confirm_clones(found, Path()) > 300
    long = [{o["path"]: o for o in g["occurrences"]} for g in found if g["tokens"] >= 75]
    for number, line in planted.items():
        own = [g for g in long if f"{number}_copy.py" in g and f"{number}.py" in g]
        assert any(g[f"{number}.py"]["start_line"] <= line for g in own), number
        assert not any(
            f"{number}_merged.py" in g and g[f"{number}_merged.py"]["start_line"] == 1 for g in own
        )
