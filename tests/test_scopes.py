"""Variables, members and keyword arguments are each renamed among themselves."""

import ast
import json
import random
import shutil
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest

import golden
import near_misses
import scopes
from conftest import needs_git
from plst import code
from repositories import Repo
from test_code import write

CASES = Path(__file__).parent / "data" / "cases"
SETTLE, SETTLED = ((CASES / "member-rename" / name).read_text() for name in ("a.py", "b.py"))


def test_one_spelling_with_two_images_has_two_keys(here):
    shutil.copytree(CASES / "member-rename", ".", dirs_exist_ok=True)
    [match] = here.json("grep", "-f", "a.py", "b.py")["matches"]
    same = {name: name for name in ("settle", "items", "limit", "item", "paid", "notify", "mean")}
    assert match["renaming"] == same | {
        "len": "len",
        "total": "acc",
        "total=": "total",
        "amount": "price",
        ".amount": "amount",
    }
    assert here("clones").splitlines()[:3] == [
        "2 renamed copies of 65 tokens",
        "  a.py:1:1 to 8:17",
        "  b.py:1:1 to 8:15  total→acc, amount→price",
    ]
    assert code.clones(".")[0].occurrences[1].renaming == match["renaming"]
    write({"c.py": "o.n = n\nf(k=o.m)\n"})
    assert code.grep("a.b = b", "c.py")[0].renaming == {"a": "o", "b": "n"}
    assert code.grep("f(b=a.b)", "c.py")[0].renaming == {"f": "f", "b": "m", "b=": "k", "a": "o"}


@needs_git
def test_a_renaming_by_scope_is_no_change(here, layout):
    repo = Repo("r")
    first, _ = (repo.commit({"a.py": text}) for text in (SETTLE, SETTLED))
    here("index", "r", "--history", "-o", "saved", *layout)
    for snippet in ([SETTLE], ["amount = item.amount"], [SETTLE, "--keep", "notify,paid"]):
        for source in (["--history", "r"], ["--index", "saved"]):
            assert [c["commit"] for c in here.json("grep", *snippet, *source)["changes"]] == [first]


@pytest.mark.parametrize(
    ("suffix", "text", "are_apart"),
    [
        ("py", "f(a, size=@); o.size = @", True),
        ("py", "def f(a, size=1): return @", False),
        ("py", "f(lambda a, size=1: @)", False),
        ("py", "f(lambda a: 1, size=@)", True),
        ("py", "a, size = 1, @", False),
        ("py", "f({a: 1, size: @})", False),
        ("js", "f({ a, size: @ }); o?.size", True),
        ("js", "f(size = 1, @)", False),
        ("jsx", "f(<A b='c' size={@} />)", True),
        ("ts", "function f(a: T, size: T) { return @ }", False),
        ("ts", "{ let a = 1, size: T = @ }", False),
        ("go", "x := T{a: 1, size: @}", True),
        ("rs", 'T { size: @ }; A::size(@); f!("{size}", size = @)', True),
        ("rs", "{ let f = |a, size: T| @; }", False),
        ("c", "T t = { .size = @ }; p->size = @;", True),
        ("c", "f(size = 1, @);", False),
        ("cs", "f(size: @); new T { a = 1, size = @ };", True),
        ("cs", "if (a) { size = @; }", False),
        ("java", "this.size = @; f(T::size);", True),
        ("kt", "f(size = @)", True),
        ("kt", "f(size == @)", False),
        ("kt", "xs.map { a -> size + @ }", False),
        ("scala", "def f(a: Int) = g(size = @)", True),
        ("swift", "f(size: @)", True),
        ("swift", "func f(size: Int) { g(@) }", False),
        ("dart", "f(size: @);", True),
        ("php", "$this->size = $@; f(size: $@);", True),
        ("pl", "$self->{size} = $@; f(size => $@);", True),
        ("rb", "\0size = @; o.size", True),
        ("lua", "t = { size = @ }; o:size(@)", True),
        ("r", "f(size = @, o$size)", True),
        ("r", "f <- function(size = 1) @", False),
    ],
)
def test_each_language_has_its_members_and_arguments(here, suffix, text, are_apart):
    before, after = (text.replace("@", name).replace("\0", "@") for name in ("size", "n"))
    write({f"a.{suffix}": before, f"b.{suffix}": after})
    for snippet, other in ((before, "b"), (after, "a")):
        assert len(code.grep(snippet, f"{other}.{suffix}")) == are_apart
    tokens = len(
        [token for token in code.tokenize(before, LANGUAGES.get(suffix, suffix)) if token.text]
    )
    assert len(code.clones(".", min_tokens=tokens)) == are_apart


LANGUAGES = {"kt": "kotlin", "pl": "perl"}


@pytest.mark.parametrize(
    ("snippet", "text"),
    [
        ("size = size", "self.size = size"),
        (".size = size", "self.size = n"),
        ("a=a, b=b", "f(x=x, y=y)"),
        ("a=a, b=b)", "f(x=p, y=q)"),
        ("a, b=1): return b", "def f(x, y=1): return y"),
        ("f(a, a", "g(x, x=1)"),
    ],
)
def test_a_fragment_need_not_show_what_a_name_is(here, snippet, text):
    write({"a.py": text})
    assert len(code.grep(snippet, "a.py")) == len(code.CodeIndex("a.py").search(snippet)) == 1


def test_each_kind_is_still_renamed_one_to_one(here):
    write({"a.py": "o.a = p + q\no.a + o.b\nf(a=1) + g(a=2)\no.n = n\n"})
    for snippet in ("x = x + y", "p.m + p.m", "f(a=1) + g(b=2)"):
        assert code.grep(snippet, "a.py") == []
    assert len(code.grep("o.n = x", "a.py", keep=["n"])) == 1
    assert code.grep("o.n = x", "a.py", keep=["n", "x"]) == []
    found = here.json("grep", "-p", "o.$m = $v", "a.py")["matches"]
    assert [match["renaming"] for match in found] == [
        {"$m": "a", "$v": "p"},
        {"$m": "n", "$v": "n"},
    ]
    assert here("grep", "-p", "o.$a = $a", "-c", "a.py") == "1\n"


def statements(rng, count):
    """Tokens, each with the kind of name that it is, or `None`."""
    forms = ["v = v . m ;", "v . m = v ;", "v ( a = v , a = v . m ) ;", "v = v + 1 ;"]
    kinds = " ".join(rng.choices(forms, k=count)).split()
    return [(rng.choice("pqr"), kind) if kind.isalpha() else (kind, None) for kind in kinds]


def is_renaming(snippet, tokens):
    if len(tokens) < len(snippet):
        return False
    pairs = {(kind, old, new) for (old, kind), (new, _) in zip(snippet, tokens, strict=False)}
    sides = ({(kind, names[side]) for kind, *names in pairs} for side in (0, 1))
    fits = all(new.isalpha() if kind else new == old for kind, old, new in pairs)
    return fits and all(len(side) == len(pairs) for side in sides)


@needs_git
def test_scans_and_indexes_against_the_definition(here, layout):
    rng, total = random.Random(0), 0
    texts = {f"{number}.java": statements(rng, 60) for number in range(4)}
    Repo("r").commit({name: " ".join(text for text, _ in own) for name, own in texts.items()})
    here("index", "r", "--as", "code", "-o", "code", *layout)
    here("index", "r", "--history", "-o", "past", *layout)
    for count in [1, 2, 3, 20] * 6:
        own = rng.choice([*texts.values()])
        starts = [0, *(at + 1 for at, token in enumerate(own) if token[0] == ";")]
        first = rng.randrange(60 - count)
        # Each name gets a spelling of its own, or keeps the one that it has.
        suffixes = rng.choice([{}, {"m": "_m", "a": "_a"}])
        snippet = [
            (t + suffixes.get(k, ""), k) for t, k in own[starts[first] : starts[first + count]]
        ]
        expected = Counter(
            name
            for name, tokens in texts.items()
            for at in range(len(tokens))
            if is_renaming(snippet, tokens[at : at + len(snippet)])
        )
        total, text = total + expected.total(), " ".join(text for text, _ in snippet)
        for source in (["r"], ["--index", "code"]):
            matches = here.json("grep", text, *source)["matches"]
            assert Counter(Path(match["path"]).name for match in matches) == expected
        changes = here.json("grep", text, "--index", "past")["changes"]
        assert {change["path"]: change["after"] for change in changes} == expected
    assert total > 150


def test_real_functions_are_found_after_a_renaming_by_scope(here):
    texts = [ast.unparse(node) for node in islice(near_misses.functions(random.Random(0)), 60)]
    write({f"tree/{number}.py": scopes.renamed(text) for number, text in enumerate(texts)})
    index, found, apart = code.CodeIndex("tree"), 0, 0
    for number, text in enumerate(texts):
        own = code.grep(text, f"tree/{number}.py")
        assert set(own) <= set(index.search(text))
        found += len(own)
        apart += any(not key.isidentifier() for each in own for key in each.renaming)
    assert found >= 58 and apart >= 5


def test_the_renaming_of_the_tests_goes_by_scope():
    source = "def f(a):\n    global g\n    g = a.a(a=[a for b in c])\n    return lambda c: a + c"
    assert scopes.renamed(source, "1") == (
        "def f(a1):\n    global g\n    g = a1.a(a=[a1 for b1 in c])\n    return lambda c1: a1 + c1"
    )


@pytest.mark.parametrize("name", ["findings.v2", "exact.v2", "findings.v3", "exact.v3"])
@pytest.mark.parametrize("flags", [[], ["--no-filter"], ["--max-gap-lines", "2"]])
def test_baselines_pass_on_their_tree_and_see_what_is_new(here, name, flags):
    shutil.copytree(golden.FOLDER / "scopes", ".", dirs_exist_ok=True)
    check = ("clones", "tree", "--baseline", f"{name}.json", *flags)
    groups = here.json(*check)["groups"]
    assert len(groups) >= 4 and not any(group["new"] for group in groups)
    write({"tree/new.py": SETTLE})
    assert any(group["new"] for group in here.json(*check)["groups"])


def test_a_baseline_follows_a_renaming_by_scope(cli):
    write({"a.py": SETTLE, "b.py": SETTLE})
    cli("clones", "-o", "known.json")
    write({"a.py": SETTLED.replace("acc", "due"), "b.py": SETTLED})
    assert "1 group, 0 of them new" in cli("clones", "--baseline", "known.json").out
    write({"c.py": SETTLE})
    cli("clones", "--baseline", "known.json", code=1)
    report = json.loads(Path("known.json").read_text())
    Path("newer.json").write_text(json.dumps(report | {"rules": report["rules"] + 1}))
    assert "upgrade" in cli("clones", "--baseline", "newer.json", code=2).err
    old = str(golden.FOLDER / "scopes" / "findings.v2.json")
    cli("clones", "-", "--lang", "python", "--baseline", old, stdin=2 * SETTLE.encode())
