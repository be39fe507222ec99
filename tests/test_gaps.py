"""How far a gap goes, in every language; and the expressions of grep -x."""

import random
import shutil
from pathlib import Path

import pytest

from conftest import needs_git
from repositories import Repo
from test_code import write

CASES = Path(__file__).parent / "data" / "cases"


def spans(report):
    return [(match["start_line"], match["end_line"]) for match in report["matches"]]


@needs_git
@pytest.mark.parametrize(
    ("case", "flag", "pattern", "lines"),
    [
        ("if-gap", "-p", "let $x = $$$.trim()", [(2, 2)]),
        ("if-gap", "-p", "if $$$ is None: return", [(4, 5)]),
        ("chain", "-p", "Client.builder()$$$.insecure()", [(2, 2), (6, 6)]),
        ("def-gap", "-p", "def $f($$$): $$$ eval($$$)", [(4, 5)]),
        ("nested-gap", "-p", "free($p); $$$ free($p);", [(2, 4), (7, 9)]),
        ("arity", "-x", "get($A, $B, $C)", [(3, 3)]),
        ("bound-gap", "-x", "$A = realloc($A, $_)", [(7, 7)]),
        ("semicolons", "-p", "late.push(item.id);", [(6, 6), (6, 6)]),
    ],
)
def test_each_case_in_a_tree_and_in_a_history(here, layout, case, flag, pattern, lines):
    Repo("r").commit({path.name: path.read_text() for path in (CASES / case).iterdir()})
    here("index", "r", "--as", "code", "-o", "code", *layout)
    here("index", "r", "--history", "-o", "past", *layout)
    for source in (["r"], ["--index", "code"]):
        assert spans(here.json("grep", flag, pattern, *source)) == lines
    for source in (["--history", "r"], ["--index", "past"]):
        changes = here.json("grep", flag, pattern, *source)["changes"]
        assert sum(change["after"] for change in changes) == len(lines)


#: A statement, the start of a block, and its end.
STYLES = {
    "a.py": ("{}", "if c:", None),
    "a.c": ("{};", "if (c) {", "}"),
    "a.rs": ("{};", "if c {", "}"),
    "a.js": ("{};", "if (c) {", "}"),
    "b.js": ("{}", "if (c) {", "}"),
    "a.go": ("{}", "if x := 1; c {", "}"),
    "a.kt": ("{}", "if (c) {", "}"),
    "a.rb": ("{}", "if c", "end"),
    "a.lua": ("{}", "if c then", "end"),
}


def block(rng, depth):
    calls = ["a()", "b()", "a().c().b()", "o.b()", "c(b())"]
    return [
        block(rng, depth + 1) if depth < 3 and rng.random() < 0.3 else rng.choice(calls)
        for _ in range(rng.randint(1, 5))
    ]


def lines_of(statements, style, margin=""):
    for each in statements:
        if isinstance(each, str):
            yield margin + style[0].format(each)
        else:
            yield margin + style[1]
            yield from lines_of(each, style, f"{margin}  ")
            yield from [margin + style[2]] if style[2] else []


def flat(statements):
    for each in statements:
        yield from [each] if isinstance(each, str) else flat(each)


def followed(statements):
    """How often `a()` has a call of `b` after it in its block, other than as an argument."""
    return sum(
        followed(each)
        if isinstance(each, list)
        else each == "a()" and any(later.endswith("b()") for later in flat(statements[at + 1 :]))
        for at, each in enumerate(statements)
    )


@needs_git
def test_gaps_are_the_same_in_every_language(here):
    rng = random.Random(0)
    program = [block(rng, 0) for _ in range(25)]
    Repo("r").commit({name: "\n".join(lines_of(program, STYLES[name])) for name in STYLES})
    here("index", "r", "--history", "-o", "past")
    chains = [*flat(program)].count("a().c().b()")
    assert followed(program) > 10 and chains > 10
    for pattern, count in {
        "a(); $$$ b()": followed(program),
        "a()$$$.b()": chains,
        "a().c($$$).b();": chains,
    }.items():
        for source in (["--history", "r"], ["--index", "past"]):
            changes = here.json("grep", "-p", pattern, *source)["changes"]
            assert {c["path"]: c["after"] for c in changes} == dict.fromkeys(STYLES, count), pattern


@pytest.mark.parametrize(
    ("name", "text", "pattern", "lines"),
    [
        ("a.py", "a()\nx = 1\nb()", "a() $$$ b()", [(1, 3)]),
        ("a.c", "a();\nx = 1;\nb();", "a() $$$ b()", [(1, 3)]),
        ("a.py", "try:\n  a()\nexcept E:\n  pass", "try: $$$ except $e: pass", [(1, 4)]),
        ("a.py", "try: a()\nfinally: b()\ntry: c()\nexcept E: pass", "try: $$$ except", [(3, 4)]),
        ("a.py", "if a:\n  b()\nif c:\n  d()\nb()", "if $x: $$$\nb()", [(3, 5)]),
        (
            "a.py",
            "def f(): return eval(x)\ndef g(): pass\neval(y)",
            "def $f(): $$$ eval(",
            [(1, 1)],
        ),
        ("a.py", "a(); b()\na()\nb();", "a()\nb();", [(1, 1), (2, 3)]),
        ("a.c", "f() {\nif (c) {\na();\n}\nb();\n}", "f() { $$$ a(); $$$ }", [(1, 6)]),
        ("a.c", "f() {\nif (c) {\na();\n}\nb();\n}", "f() { $$$ a(); }", []),
        ("a.c", "if (a) { return 1; }\nif (a) { return 1; f(); }", "{ return $$$ }", [(1, 1)]),
        ("a.c", "for (i = 0;\ni < n; i++) f();", "for ($$$) f();", [(1, 2)]),
        ("a.c", "typedef struct {\nint a;\n} T;", "typedef struct $$$ $t;", [(1, 3)]),
        ("a.c", "#define A 1\nf();\n#define B f()", "#define $m $$$ f()", [(3, 3)]),
        ("a.c", "switch (a) {\ncase 1: f();\ng(); break; }", "case 1: $$$ break;", [(2, 3)]),
        ("a.js", "a()\nit('x', () => {\nb()\n})", "a(); $$$ b()", [(1, 3)]),
        ("a.js", "import {\na\n} from 'x'\nimport b\nfrom", "import $$$ from 'x'", [(1, 3)]),
        ("a.js", "x = 1 + 2\nx = 1\nx = 1;", "x = 1;", [(2, 2), (3, 3)]),
        ("a.js", "if (a) { b(); }\nif (a) { b() }", "if (a) { b() }", [(1, 1), (2, 2)]),
        ("a.js", "for (;;) a()\nfor (;b;) a()", "for (;;)", [(1, 1)]),
        ("a.jsx", "x = <A\nb='1'\nc={d}\n>t\n{e}\n</A>", "<A $$$>$$$</A>", [(1, 6)]),
        ("a.go", "for i := 0; i < n; i++ {\nf()\n}", "for $$$ { f() }", [(1, 3)]),
        (
            "a.rb",
            "def f\nend\ndef g\n  if a\n    eval(x)\n  end\nend",
            "def $f $$$ eval(",
            [(3, 5)],
        ),
        ("a.rb", "def f\n  if a\n    b\n  end\nend", "def f $$$ end", [(1, 5)]),
        ("a.css", "a { top: 0 }\nb { top: 0; }", "top: 0;", [(1, 1), (2, 2)]),
        ("a.css", "a:hover { color: #fff }", "color: #fff", [(1, 1)]),
        ("a.css", "a:hover { color: #fff }", "a:hover", [(1, 1)]),
        ("a.rs", "{ f() }\n{ f(); }", "f();", [(2, 2)]),
    ],
)
def test_statements_and_blocks(here, name, text, pattern, lines):
    write({name: f"{text}\n"})
    here("index", name, "--as", "code", "-o", "saved")
    for source in ([name], ["--index", "saved"]):
        assert spans(here.json("grep", "-p", pattern, *source)) == lines


@pytest.mark.parametrize(
    ("name", "text", "pattern", "bound"),
    [
        ("a.py", "f(a, a); f(a, g(b, c) + 1)", "f($A, $B)", ["a|a", "a|g(b, c) + 1"]),
        ("a.py", "f(a, b); f(x [0], x[0])", "f($A, $A)", ["x [0]"]),
        ("a.py", "f(a, b); f(a); f(k=1, b); f()", "f($_, $_)", [""]),
        ("a.py", "f(a, 1) + g(a, 1); f() + g(); f(a) + g(b)", "f($$$A) + g($$$A)", ["a, 1", ""]),
        ("a.py", "f(a); f(a, b, c)", "f($A, $$$REST)", ["a|", "a|b, c"]),
        ("a.py", "o.f(a); f(b)\ndef f(c): pass", "f($A)", ["b"]),
        ("a.py", "o.p[1].q(x) == -y.z + 1", "$A == $B", ["o.p[1].q(x)|-y.z"]),
        ("a.py", "a == a.b; o.a == a; o.a == o.a", "$A == $A", ["o.a"]),
        ("a.py", "f'{a}b{c}'.strip()", "$A.strip()", ["f'{a}b{c}'"]),
        ("a.py", "a.b + f(x); a.c(y)", "$O.$M($$$)", ["a|c"]),
        ("a.py", "if a > 1:\n  f()\nif b: return", "if $A: return", ["b"]),
        ("a.js", "p.then(a).then(b)", "$P.then($F)", ["p|a", "p.then(a)|b"]),
        ("a.js", "$el.f(a); el.f(b)", "$el.f($A)", ["a"]),
        ("a.js", "return\nf()\nreturn a + b", "return $A;", ["a + b"]),
        ("a.js", "x = a + y\ny = 2", "x = $A\ny = $B", ["a + y|2"]),
        ("a.c", "*p = realloc(*p, 1);", "$A = realloc($A, $_)", ["*p"]),
        (
            "a.rs",
            "a.b::<T>()?.c.unwrap(); v![1].unwrap()",
            "$A.unwrap()",
            ["a.b::<T>()?.c", "v![1]"],
        ),
        ("a.php", "<?php f($x, $a->b); f($y, 1);", "f($x, $A)", ["$a->b"]),
        ("a.kt", "f(a == b); f(a = b)", "f($A)", ["a == b"]),
    ],
)
def test_expressions(here, name, text, pattern, bound):
    write({name: f"{text}\n"})
    here("index", name, "--as", "code", "-o", "saved")
    for source in ([name], ["--index", "saved"]):
        matches = here.json("grep", "-x", pattern, *source)["matches"]
        assert ["|".join(match["renaming"].values()) for match in matches] == bound


def fits(pattern, text, bound):
    """Whether a pattern is all of some tokens, by the definition."""
    if not pattern or pattern[0][0] != "$":
        is_same = pattern[:1] == text[:1]
        return is_same and (not pattern or fits(pattern[1:], text[1:], bound))
    name, depth = pattern[0], 0
    for end in range(len(text) + 1):
        taken, last = text[:end], text[end - 1] if end else ""
        depth += (last == "(") - (last == ")")
        if depth < 0 or (not depth and last in (",", "=") and name[1] != "$"):
            return False
        may_end = not depth and (end or name[1] == "$") and bound.get(name, taken) == taken
        if may_end and fits(
            pattern[1:], text[end:], bound | {name: taken} if name[-1] != "_" else bound
        ):
            return True
    return False


@needs_git
def test_expressions_against_the_definition(here):
    rng, total = random.Random(0), 0

    def soup(depth):
        words = rng.choices(["a", "a", "b", "+", ",", "=", "()"], k=rng.randrange(7 - 3 * depth))
        return [t for w in words for t in (["(", *soup(depth + 1), ")"] if w == "()" else [w])]

    calls = [["f", "(", *soup(0), "1", ")"] for _ in range(400)]
    # Enough other code for an index to give excerpts, and not whole documents.
    text = "".join(f"{' '.join(call)};{'x = 1;' * 20}\n" for call in calls)
    Repo("r").commit({"a.c": text})
    here("index", "r", "--history", "-o", "past")
    for _ in range(40):
        middle = rng.choices(["$A", "$A", "$B", "$_", "$$$G", "+", "="], k=rng.randint(1, 3))
        pattern = ["f", "(", *middle, "1", ")"]
        if "$$$G $$$G" in (text := " ".join(pattern)):
            continue
        lines = [n for n, call in enumerate(calls, 1) if fits(pattern, call, {})]
        assert [line for line, _ in spans(here.json("grep", "-x", text, "r"))] == lines, text
        changes = here.json("grep", "-x", text, "--index", "past")["changes"]
        assert sum(change["after"] for change in changes) == len(lines), text
        total += len(lines)
    assert total > 500


@pytest.mark.parametrize("suffix", ["py", "c", "tsx", "go", "rb", "php"])
def test_any_soup_of_tokens_is_a_pattern_and_a_file(here, suffix):
    rng = random.Random(suffix)
    words = [*"(){}[];,:=+<>#@.!\n\n", "\n  ", "if", "else", "end", "a", "f", "'s'", "::", "->"]
    write({f"{n}.{suffix}": " ".join(rng.choices(words, k=rng.randrange(60))) for n in range(20)})
    found = 0
    for _ in range(60):
        some = rng.choices([*words, *["$$$", "$$$A", "$A", "$B"] * 4], k=rng.randint(0, 4))
        some.insert(rng.randint(0, len(some)), rng.choice(["a", "$A"]))
        if "#" not in some:
            found += int(here("grep", rng.choice(["-p", "-x"]), "-c", "--", " ".join(some), "."))
    assert found > 50


def test_the_cost_of_expressions_is_bounded(cli):
    write({"a.go": f"f({''.join(f'x{n} + ' for n in range(3000))} 1)"})
    assert cli("grep", "-x", f"f({'$_ + ' * 20} 2)", "a.go", "-c", code=1).out == "0\n"
    done = cli("grep", "-x", "f($A + $B + $C + $D - $A - $B - $C)", "a.go", code=2)
    assert "too many ways" in done.err
    assert "at most 200" in cli("grep", "-x", "$A, " * 201, "a.go", code=2).err


@needs_git
def test_an_index_without_its_repository_guesses_where_statements_end(cli):
    Repo("r").commit({"a.js": "let a = 1\nlet b = s.trim()\n"})
    cli("index", "r", "--history", "-o", "past")
    search = ("grep", "-p", "let $x = $$$.trim()", "--index", "past")
    assert "guessed" not in cli(*search).err
    shutil.rmtree("r")
    assert "0 → 1" in (done := cli(*search)).out and "guessed" in done.err
    assert "guessed" not in cli("grep", "-p", "trim($$$)", "--index", "past").err


def test_a_person_is_pointed_to_what_was_meant(cli, on_a_terminal):
    write({"a.py": "step(...)\nmemcpy(a, b, c)\n", "a.js": "f(...xs)\n"})
    for pattern, advice in {
        "step(...)": "a gap is $$$",
        "step($$$X)": "with -x it binds",
        "memcpy($A, $B, $C)": "with -x it is any expression",
    }.items():
        assert advice in on_a_terminal("grep", "-p", pattern, "a.py")
        assert cli("grep", "-p", pattern, "a.py").err == ""
    assert "plst:" not in on_a_terminal("grep", "-p", "f(...$xs)", "a.js")
    assert "a variable is $A" in cli("grep", "-x", "f($a)", "a.js", code=1).err
