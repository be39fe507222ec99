"""The lexers: on hard cases, on broken code, and against independent ones on real code."""

import ast
import os
import sys
import tokenize as pytokenize
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import corpora
import python_tokens
from plst._files.languages import NATIVE
from plst.code import tokenize

# Tokens are separated by "·". A name starts with "%", and a keyword with "!".
CASES = [
    ("python", "f'{a!r:>{w}} {{b}} {c[\"d\"]}'", "f'·{·%a·!r·:·>·{·%w·}·}· {{b}} ·{·%c·[·\"d\"·]·}·'·newline"),
    ("python", "f'{x:#x}{f'{y}'}\\N{DASH}' Rf'\\{z}'", "f'·{·%x·:·#x·}·{·f'·{·%y·}·'·}·\\N{DASH}'·Rf'\\·{·%z·}·'·newline"),
    ("python", "größe = 1_0.e-3j if r'\\'' else 0xe+1", "%größe·=·1_0.e-3j·!if·r'\\''·!else·0xe·+·1·newline"),
    ("python", "    if a:\n\n  # c\n        (b,\n c)\n    d \\\n;\ne", "!if·%a·:·newline·indent·(·%b·,·%c·)·newline·dedent·%d·;·newline·dedent·%e·newline"),
    ("python", "f(a\ndef g(): f'{q'\nc = 'd\ne", "%f·(·%a·newline·!def·%g·(·)·:·f'·{·%q·'·newline·%c·=·'d·newline·%e·newline"),
    ("javascript", "a / b / c; x = /[/]\\//g.test(y)", "%a·/·%b·/·%c·;·%x·=·/[/]\\//g·.·%test·(·%y·)"),
    ("javascript", "if (a) /'/.b; f(a) / 2 / c; return /\"/", "!if·(·%a·)·/'/·.·%b·;·%f·(·%a·)·/·2·/·%c·;·!return·/\"/"),
    ("javascript", "`a${b + `${{c}.d}`}\\${e}`", "`a·${·%b·+·`·${·{·%c·}·.·%d·}·`·}·\\${e}`"),
    ("javascript", "p.catch(null)?.#q ?? $1?.5:1_0n", "%p·.·%catch·(·!null·)·?.·%#q·??·%$1·?·.5·:·1_0n"),
    ("javascript", "<p a={b} />; <i>Don't</i>", "<·%p·%a·=·{·%b·}·/·>·;·<·%i·>·%Don·'·%t·<·/·%i·>"),
    ("typescript", "let a: Map<string, B<c>> = d! / 2 / e", "!let·%a·:·%Map·<·!string·,·%B·<·%c·>·>·=·%d·!·/·2·/·%e"),
    ("java", 's = """\n "a" \\""" // b\n"""; 0x1.8p-3 + 1_0L + \'\\\'\'', '%s·=·"""\n "a" \\""" // b\n"""·;·0x1.8p-3·+·1_0L·+·\'\\\'\''),
    ("c", "#include <a//b.h>\n# error don't\nL\"x\\\ny\" // z \\\n w\nNULL->p", "#·!include·<a//b.h>·#·!error·don't·L\"x\\\ny\"·!NULL·->·%p"),
    ("cpp", "u8R\"x(a)\" b)x\"_s 1'000'000ull 'a' a<=>b", "u8R\"x(a)\" b)x\"_s·1'000'000ull·'a'·%a·<=>·%b"),
    ("csharp", '@"a\\""b" $"{c,2:N2}{{d}}" @if 1..2', '@"a\\""b"·$"·{·%c·,·2·:·N2·}·{{d}}"·%@if·1·..·2'),
    ("csharp", '$$"""{a}{{b}} "" """ $@"{(c?d:e)}\n"', '$$"""{a}·{{·%b·}}· "" """·$@"·{·(·%c·?·%d·:·%e·)·}·\n"'),
    ("go", "π := `a\\\n` + '\\'' &^ 0x_1p-2i; <-nil", "%π·:=·`a\\\n`·+·'\\''·&^·0x_1p-2i·;·<-·!nil"),
    ("rust", "&'a x: &'static 'b' b'\\'' '\\n' 'é' /* /* */ ' */ r#fn", "&·%'a·%x·:·&·!'static·'b'·b'\\''·'\\n'·'é'·%r#fn"),
    ("rust", 'br##"a"#b"## t.0.1 1..=2 1.max(2_0f32) 1.', 'br##"a"#b"##·%t·.·0·.·1·1·..=·2·1·.·%max·(·2_0f32·)·1.'),
    ("lua", "local a = nil -- b\nreturn f(a) + 1", "!local·%a·=·!nil·!return·%f·(·%a·)·+·1"),
]  # fmt: skip


@pytest.mark.parametrize(("language", "source", "expected"), CASES)
def test_hard_cases(language, source, expected):
    marks = {"name": "%", "keyword": "!"}
    found = [marks.get(t.kind, "") + (t.text or t.kind) for t in tokenize(source, language)]
    assert found == expected.split("·")


PIECES = [*"\"'`\\/*#@$!:{}()[]<>.\n\t 0e_rfRbé\u2028\0", '"""', "${", "u8", "0x", "if", "#include"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_lexes(source):
    lines = source.split("\n")
    for language in NATIVE:
        reached = (1, 1)
        for token in tokenize(source, language):
            assert reached <= (token.start_line, token.start_column)
            assert lines[token.start_line - 1].startswith(
                token.text.split("\n")[0], token.start_column - 1
            )
            reached = (token.end_line, token.end_column)


@pytest.mark.parametrize(
    "piece", ["/[", "(/", "'\\", '"', "f'{", "`${", "/*", "r#", "$", "{", 'R"', "é"]
)
def test_lexing_takes_linear_time(piece):
    """A quadratic lexer would take hours."""
    from plst._plst import Code

    files = Code.lex([(piece * 500_000, language) for language in NATIVE])
    assert all(file.span(len(file) - 1, 1)[0] == 1 for file in files if len(file))


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
def test_python_against_tokenize():
    """On the whole standard library, or in CI on every fifth file, as `tokenize` is slow."""
    step, checked, names_in_strings = 1 if os.environ.get("PLST_WHOLE_STDLIB") else 5, 0, 0
    for path in corpora.stdlib_files()[::step]:
        try:
            source = python_tokens.read(path)
            # The library has samples of broken code, and of Python 2.
            ast.parse(source)
            expected = list(python_tokens.tokens(source))
        except (SyntaxError, UnicodeError, pytokenize.TokenError):
            continue
        # Before Python 3.12, `tokenize` knows fewer letters than the compiler.
        if sys.version_info < (3, 12) and any(
            t.kind == "operator" and not t.text.isascii() for t in expected
        ):
            continue
        ours = iter(tokenize(source, "python"))
        for kind, text, start, end in expected:
            token = next(ours)
            assert not text or (token.start_line, token.start_column) == start, (path, token)
            parts = [token]
            while kind == "fstring" and (parts[-1].end_line, parts[-1].end_column) != end:
                parts.append(next(ours))
            if kind == "fstring":
                names = Counter(part.text for part in parts if part.kind == "name")
                assert names == Counter(python_tokens.fstring_parts(text)[1]), (path, text)
                names_in_strings += len(names)
            else:
                assert (token.kind, token.text) == (kind, text), (path, token)
        assert next(ours, None) is None, path
        checked += 1
    assert checked > 0.98 * len(corpora.stdlib_files()) / step and names_in_strings > 100
