"""Patterns of grep -p, code within other files, and the choice of a lexer."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import golden
from test_code import write

CASES = Path(__file__).parent / "data" / "cases"


@pytest.mark.parametrize(
    ("case", "arguments", "count"),
    [
        ("anyargs", ["-p", "print($$$)"], 3),
        ("comma", ["-p", "clamp($a, $b)"], 2),
        ("crosslang", ["except:", "--lang", "python"], 1),
        ("jsx-text", ["a = a + b"], 1),
        ("php-html", ["$a = $a + $b"], 2),
        ("php-html", ["-p", "$a = $a + $b"], 2),
        ("php-html", ["-p", "$n = $$$ $k", "--keep", "n"], 2),
        ("quotes-clone", ["-p", "open($p, 'r', $$$)"], 2),
        ("sql-case", ["-p", "Group By $c.id"], 2),
        ("notebook", ["-p", "raise ValueError($x)"], 2),
        ("vue", ["-p", "Math.round($$$)"], 2),
    ],
)
def test_each_case_by_a_scan_and_by_an_index(here, layout, case, arguments, count):
    shutil.copytree(CASES / case, "tree")
    here("index", "tree", "--as", "code", "-o", "saved", *layout)
    report = here.json("grep", *arguments, "tree")
    assert (
        len(report["matches"]) == count
        and here.json("grep", *arguments, "--index", "saved") == report
    )


@pytest.mark.parametrize(
    ("name", "text", "arguments", "count"),
    [
        ("a.jsx", "x = <li>a <b>c</b></li>;", ["-p", "<li>$$$</li>"], 1),
        ("a.jsx", "x = <A to='/'>Home</A>;", ["-p", "<A $$$>$$$</A>"], 1),
        ("a.jsx", "x = <li>a</li>;", ["<li>a"], 1),
        ("a.tsx", "x = <p><A to='/'>Go home</A></p>;", ["Go home</A></p>"], 1),
        ("a.js", "f = <T>(x) => x; y = a < b;", ["<U>(v) => v"], 1),
        ("a.js", "f = <T>(x) => x; y = a < b;", ["c < d;"], 1),
        ("a.swift", 'let a = #"\\"#\nf(x) // #"\nlet b = "#"\nf(y)\n', ["-p", "f($x)"], 2),
        ("a.py", "try: f()\nexcept A:\n  pass\nexcept B: pass\n", ["-p", "except $E: pass"], 2),
        ("a.sh", 'rm -rf "$dir"\nrm -rf "$d/x"\n', ["-p", 'rm -rf "$dir"'], 1),
        ("a.sh", 'cp "$a" "$a.old"\ncp "$a" "$b.old"\n', ["-p", 'cp "$x" "$x.old"'], 1),
        ("a.js", "p.catch(f); try {} catch (e) {}", ["-p", "catch($$$)"], 2),
        ("a.php", "<?php $this->n = $n; $this->n = $m;", ["-p", "$this->$a = $a;"], 1),
        ("a.md", "> ```py\n> go(a)\n> ```\n> > ~~~py\n> > go(b)\ngo(c)\n", ["-p", "go($x)"], 2),
    ],
)
def test_what_is_pasted_or_phrased_plainly_is_found(here, name, text, arguments, count):
    write({name: text})
    here("index", name, "--as", "code", "-o", "saved")
    for source in ([name], ["--index", "saved"]):
        assert here("grep", "-c", *arguments, *source) == f"{count}\n"


def naive(pattern, text, bound):
    """Where the match with the shortest gaps ends."""
    if not pattern:
        return 0
    first, *rest = pattern
    if first == "$$$":
        depth = 0
        for taken in range(len(text) + 1):
            if not depth and (end := naive(rest, text[taken:], bound)) is not None:
                return taken + end
            if (
                taken < len(text)
                and (depth := depth + (text[taken] == "(") - (text[taken] == ")")) < 0
            ):
                break
        return None
    if text and first[0] == "$" and text[0].isalpha():
        fits = bound[first] == text[0] if first in bound else text[0] not in bound.values()
        end = naive(rest, text[1:], bound | {first: text[0]}) if fits else None
    else:
        end = naive(rest, text[1:], bound) if text[:1] == [first] else None
    return None if end is None else 1 + end


def test_patterns_against_the_definition(here):
    rng, total = random.Random(0), 0
    for _ in range(50):
        texts = [rng.choices("abcf(()+1", k=rng.randrange(40)) for _ in range(3)]
        write({f"tree/{number}.go": " ".join(text) for number, text in enumerate(texts)})
        here("index", "tree", "--as", "code", "-o", "saved")
        for _ in range(8):
            symbols = ["$x", "$x", "$y", "f", "(", ")", "+", "1"]
            middle = rng.choices([*symbols, *["$$$"] * 5], k=rng.randrange(5))
            pattern = [rng.choice(symbols), *middle, rng.choice(symbols)]
            expected = [
                (f"{number}.go", 2 * start + 1, 2 * (start + end))
                for number, text in enumerate(texts)
                for start in range(len(text))
                if (end := naive(pattern, text[start:], {}))
            ]
            total += len(expected)
            for source in (["tree"], ["--index", "saved"]):
                found = here.json("grep", "-p", " ".join(pattern), *source)["matches"]
                places = [(Path(m["path"]).name, m["start_column"], m["end_column"]) for m in found]
                assert places == expected, pattern
    assert total > 500


@pytest.mark.parametrize(
    ("pattern", "lines"),
    [
        ("$f = open($$$)\n$$$\n$f.close()", [(2, 3), (4, 8)]),
        ("def $f($$$):\n    $$$\n    return $f", [(9, 11)]),
        ("open($a, $$$)", [(2, 2), (4, 4), (10, 10)]),
        ("open($$$, 'w')", [(4, 4)]),
        ("open($a, $$$, 'w')", [(4, 4)]),
        ("open($$$ARGS, p)", [(2, 2), (10, 10)]),
        ("'$a $$$'", [(6, 6)]),
    ],
)
def test_gaps_over_lines_and_beside_commas(here, pattern, lines):
    source = """\
def one(p):
    a = open(p)
    a.close()
    b = open(p, "w")
    try:
        a.write("$a $$$")
    finally:
        b.close()
def two(p):
    c = open(p)
    return two
c.close()
"""
    write({"a.py": source})
    found = here.json("grep", "-p", pattern, "a.py")["matches"]
    assert [(match["start_line"], match["end_line"]) for match in found] == lines


def test_the_cost_of_gaps_is_bounded(cli):
    write({"a.go": "".join(f"x{n} + " for n in range(3000))})
    assert cli("grep", "-p", "+ $$$ " * 20 + "-", "a.go", "-c", code=1).out == "0\n"
    done = cli("grep", "-p", "$a $$$ $b $$$ $c $$$ $d - $a", "a.go", code=2)
    assert "too many ways" in done.err
    assert "nothing but a gap" in cli("grep", "-p", "$$$", "a.go", code=2).err
    assert "at most 32" in cli("grep", "-p", "a $$$ " * 33, "a.go", code=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
def test_advice(cli):
    import pty

    write({"a.py": "print(a)\nlen(b)\nstr(c)\n"})
    assert "$a stands for itself" in cli("grep", "-p", "print('$a')", "a.py", code=1).err
    assert "has no prnt" in cli("grep", "print(x)", "a.py", "--keep", "prnt").err
    assert (
        not cli("grep", "print(x)", "a.py").err
        + cli("grep", "f(x)", "a.py", "--keep", "x", code=1).err
    )
    for flags, is_advised in (([], True), (["--keep", "print"], False)):
        ours, theirs = pty.openpty()
        command = [sys.executable, "-m", "plst", "grep", "print(x)", "a.py", "-c", *flags]
        subprocess.run(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"})
        assert (b"print was renamed in most matches; with -p" in os.read(ours, 9999)) == is_advised
        os.close(ours), os.close(theirs)


def test_the_lexer_fits_the_text_and_lang_wins(here):
    write(
        {"s.pl": "$n = $n + $k;\n@n = @n + @k;\n", "p.pl": "a(X) :- b(X), c(X).\nd(Y) :- e(Y).\n"}
    )
    for arguments in (["."], ["s.pl"], ["s.pl", "--lang", "perl"], [".", "--lang", "perl"]):
        assert here("grep", "$a = $a + $b", "-c", *arguments) == "1\n"
    assert here("grep", "$n = $n + $b", "-c", "s.pl", "--keep", "$n") == "1\n"
    assert here("grep", "f(A) :- g(A).", "-c", ".") == "1\n"
    write({"a.py": "x = x // 1 + y\n"})
    assert [here("grep", "+ y", "-c", "a.py", *more) for more in ([], ["--lang", "c"])] == [
        "1\n",
        "0\n",
    ]


def test_where_the_text_does_not_decide_the_commonest_language_does(here, monkeypatch):
    write({"tree/a.r": "# n <- n + k\nm <- m + j\n", "tree/b.r": "REBOL []\n; n <- n + k\n"})
    write({"tree/c.fs": "// n <- n + k\nm <- m + j\n"})
    with monkeypatch.context() as as_in_the_second_release:
        as_in_the_second_release.setattr("plst._files.languages._COMMONEST", {})
        here("index", "tree", "--as", "code", "-o", "old")
    for source in (["tree"], ["--index", "old"]):
        found = here.json("grep", "a <- a + b", *source)["matches"]
        assert [(Path(m["path"]).name, m["start_line"]) for m in found] == [("a.r", 2), ("c.fs", 2)]


def test_code_within_other_files_has_the_places_of_the_file(here):
    cells = [
        {"cell_type": "markdown", "source": ["a = a + 1"]},
        {
            "outputs": [{"source": "a = a + 1"}],
            "source": ['s = "é😀"\n', "\tn = n ", "+ 1"],
            "cell_type": "code",
        },
        {"cell_type": "code", "source": "%%bash\na = a + 1"},
        {"cell_type": "code", "source": "%time f()\nm = m + 1\nm ="},
        {"cell_type": "code", "source": "m + 1"},
    ]
    files = {
        "a.html": "<p>a = a + 1</p><!-- <script>a = a + 1</script> -->\n<script src='a>b'></script>"
        "<SCRIPT type=module>n = n + 1</SCRIPT><script type='application/json'>a = a + 1</script>",
        "b.svelte": "<script lang='ts'>\n  let n: number; n = n + 1\n</script>\n<p>don't</p>",
        "c.md": "a = a + 1\n```\na = a + 1\n```\n- x\n  ````js title\n  ```\n  ```\n"
        "  n = n + 1\n  ````\n~~~ {.ruby}\nn = n + 1\n~~~\n```text\na = a + 1\n```\n"
        " > ```py\n > m\n >  n = n + 1\n",
        "d.ipynb": json.dumps({"cells": cells}),
    }
    write(files | {"e.ipynb": "{", "f.md": "no code"})
    report = here.json("grep", "x = x + 1", ".")
    shown = [
        (
            m["path"],
            files[m["path"]].split("\n")[m["start_line"] - 1][
                m["start_column"] - 1 : m["end_column"] - 1
            ],
            m.get("cell"),
        )
        for m in report["matches"]
    ]
    assert shown == [
        *((path, "n = n + 1", None) for path in ("a.html", "b.svelte", *["c.md"] * 3)),
        ("d.ipynb", 'n = n ", "+ 1', 2),
        ("d.ipynb", "m = m + 1", 4),
    ]
    assert [file["reason"][:12] for file in report["skipped"]] == ["it is not a ", "it is not so"]
    assert here("grep", "x = x + 1", "b.svelte").endswith("     2 |   let n: number; n = n + 1\n")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.c", "a;\n/* b\nc;"),
        ("a.py", "a\nb = '''\nc"),
        ("a.go", "a\n`b\nc"),
        ("a.rb", 'a\nb = "c\nd\ne'),
    ],
)
def test_a_string_or_comment_that_takes_the_rest_is_named(cli, name, text):
    write({name: text})
    assert "on line 2 never ends" in cli("grep", "x", name).err


def test_an_index_of_the_first_release_stays_complete(cli):
    shutil.copytree(golden.FOLDER / "baselines", ".", dirs_exist_ok=True)
    for snippet in (["a = a + b"], ["$a = $a + $b"], ["limit: x)"], ["-p", "Math.round($$$)"]):
        expected = cli.json("grep", *snippet, "tree")
        found = cli.json("grep", *snippet, "--index", "first.plst")
        assert found == expected and expected["matches"]
