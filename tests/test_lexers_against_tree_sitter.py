"""Each lexer but Python's against tree-sitter's grammar, on real code.

The code is what every machine that builds plst has: its own sources, Python's C headers, and the
samples in data/samples.
PLST_REAL_CODE can list more folders, as PATH does.
"""

import os
import random
import re
import sysconfig
from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import accumulate
from pathlib import Path

import pytest
import tree_sitter

from plst._core.reading import clean
from plst._files.reserved import RESERVED
from plst.code import tokenize

ROOT = Path(__file__).parent.parent
FOLDERS = [
    ROOT / "src",
    ROOT / "python",
    ROOT / "tests/data/samples",
    sysconfig.get_path("include"),
]
FOLDERS += filter(None, os.environ.get("PLST_REAL_CODE", "").split(os.pathsep))
MOST_FILES = 400

JAVASCRIPT = "as from get meta of set target using"
TYPESCRIPT = f"{JAVASCRIPT} abstract accessor any assert asserts boolean declare global infer is keyof module namespace never number object override readonly require satisfies string symbol type unique unknown"
# What we take for a keyword and the grammars for a name: constants, and types among the
# arguments of what may be a macro.
FIXED = "Infinity NaN undefined NULL nil iota true false Self 'static '_ _ this void const const_cast static_cast dynamic_cast reinterpret_cast typeid operator template typename"
C_TYPES = "char short int long float double signed unsigned"
# suffixes: (language, words that the grammar knows but that can name a variable)
KINDS = {
    "js mjs cjs": ("javascript", JAVASCRIPT),
    "jsx": ("javascript", JAVASCRIPT),
    "ts": ("typescript", TYPESCRIPT),
    "tsx": ("tsx", TYPESCRIPT),
    "java": ("java", "exports module non open opens permits provides record requires sealed to transitive uses when with yield"),
    "c h": ("c", "defined noreturn offsetof"),
    "cc cpp hpp tcc": ("cpp", "defined final import module noreturn offsetof override"),
    "cs": ("csharp", "add alias and assembly ascending by descending equals field file from get global group init into join let managed module not notnull on or orderby partial record remove required scoped select set Cdecl Stdcall type method param property event typevar unmanaged when where with yield disable enable restore warning _"),
    "go": ("go", ""),
    "rs": ("rust", "default gen macro_rules raw union block expr ident item lifetime literal meta pat path stmt tt ty vis pat_param"),
}  # fmt: skip
LITERALS = ("string", "regex", "number", "_literal", "system_lib_string")
NOT_LITERALS = ("composite_literal", "func_literal", "class_literal", "boolean_literal", "null_literal", "negative_literal", "concatenated_string", "template_string", "user_defined_literal")  # fmt: skip


def leaves(tree):
    """The (class, node) of each comment, literal, lifetime and other leaf."""
    stack = [tree.root_node]
    while stack:
        node = stack.pop()
        if node.type.endswith("comment") or node.type in ("hash_bang_line", "shebang"):
            yield "comment", node
        elif node.type in ("jsx_text", "html_character_reference"):
            yield "text", node
        elif node.type in ("preproc_arg", "string_fragment", "string_content", "interpolation_format_clause", "escape_sequence", "user_defined_literal", "preproc_directive"):  # fmt: skip
            yield "opaque", node
        elif node.is_named and node.type.endswith(LITERALS) and node.type not in NOT_LITERALS:
            yield "literal", node
        elif node.type in ("lifetime", "label") or not node.children:
            yield "leaf", node
        else:
            stack += reversed(node.children)


def is_in_macro(node):
    """There the grammar cannot tell a keyword. A call with a type for an argument is one too."""
    is_type = node.parent.type == "argument_list" and node.text.decode() in C_TYPES.split()
    return is_type or node.parent.type.startswith(("token_", "preproc_", "macro_"))


def compare(source, language, tree, soft):
    lines = source.split("\n")
    line_starts = list(accumulate((len(line.encode()) + 1 for line in lines), initial=0))

    def byte(line, column):
        text = lines[line - 1]
        return line_starts[line - 1] + (
            column - 1 if text.isascii() else len(text[: column - 1].encode())
        )

    ours = tokenize(source, language)
    spans = [(byte(t.start_line, t.start_column), byte(t.end_line, t.end_column)) for t in ours]
    ends, accounted = [end for _, end in spans], set()
    for kind, node in leaves(tree):
        first = bisect_right(ends, node.start_byte)
        last = first
        while last < len(spans) and spans[last][0] < node.end_byte:
            last += 1
        accounted.update(range(first, last))
        some, text = ours[first:last], node.text.decode()
        if kind == "comment":
            assert not some or "#" in lines[node.start_point.row], (text, some)
        elif kind == "text":
            assert [t.kind for t in some] == ["literal"] or not text.strip(), (text, some)
        elif kind == "literal":
            # C's grammar counts a sign as part of a number.
            assert [t.text for t in some if t.text not in "+-"] == [text.lstrip("+-")], (text, some)
            assert some[-1].kind == "literal"
        elif kind == "leaf" and text.lstrip("'").isidentifier():
            assert some[-1].text.endswith(text) and some[-1].kind in ("name", "keyword"), (
                text,
                some,
            )
            assert len(some) == 1 and len(some[0].text) <= len(text) + 1, (text, some)
            assert node.is_named or some[0].kind == "keyword" or text in soft or text[0] == "_", (
                text
            )
            # We know a reserved word for a member's name only after a dot, or before a colon.
            is_member = (
                node.type == "property_identifier" and node.parent.type != "member_expression"
            )
            is_name = (
                node.type.endswith("identifier") and text not in FIXED.split() and not is_member
            )
            assert not is_name or some[0].kind == "name" or is_in_macro(node), (
                text,
                node.start_point,
            )
        elif (
            kind == "leaf"
            and not node.is_named
            and text.strip()
            and not re.search(r"[\w'\"`]", text)
        ):
            assert {t.kind for t in some} == {"operator"}, (text, some)
    # The grammar of Rust has no leaf for the separator in a macro's `$(...),*`.
    assert [t for n, t in enumerate(ours) if n not in accounted and t.kind != "operator"] == []
    return len(ours)


def trees(language, suffixes):
    """Each file that the grammar can parse. Macros and newer syntax defeat it, and it is then no
    oracle.
    """
    paths = sorted(
        p for f in FOLDERS for s in suffixes.split() for p in Path(f).rglob(f"*.{s}") if p.is_file()
    )
    if not paths:
        pytest.skip(f"no folder in PLST_REAL_CODE has {language}")
    module = {"csharp": "c_sharp", "tsx": "typescript"}.get(language, language)
    grammar = pytest.importorskip(f"tree_sitter_{module}")
    get = getattr(grammar, f"language_{language}", None) or grammar.language
    parser = tree_sitter.Parser(tree_sitter.Language(get()))
    for path in random.Random(0).sample(paths, min(len(paths), MOST_FILES)):
        source = clean(path.read_text("utf-8", "replace"))
        if (
            len(source) < 300_000
            and not (tree := parser.parse(source.encode())).root_node.has_error
        ):
            yield path, source, tree


@pytest.mark.parametrize("suffixes", KINDS)
def test_against_tree_sitter(suffixes):
    (language, soft), counts = KINDS[suffixes], []
    for path, source, tree in trees(language, suffixes):
        try:
            counts.append(compare(source, language, tree, soft.split()))
        except AssertionError as error:
            raise AssertionError(f"{path}: {error}") from None
    print(f"{suffixes}: {len(counts)} files, {sum(counts)} tokens")
    assert sum(counts) > 100


# language: (suffixes, the grammar's nodes that are names)
THROUGH_PYGMENTS = {
    "ruby": ("rb", "identifier constant"),
    "php": ("php", "name"),
    "perl": ("pm pl", "varname"),
    "kotlin": ("kt", "identifier"),
    "swift": ("swift", "simple_identifier type_identifier"),
    "scala": ("scala", "identifier type_identifier"),
    "lua": ("lua", "identifier"),
    "bash": ("sh bash", "variable_name"),
    "sql": ("sql", "identifier"),
    "dart": ("dart", "identifier type_identifier"),
}


@pytest.mark.parametrize("language", THROUGH_PYGMENTS)
def test_pygments_against_tree_sitter(language):
    """Its lexers are made for colouring, so a few tokens may be amiss. Names within strings, which
    some of them take for text, do not count.
    """
    (suffixes, names), agree, total, files = THROUGH_PYGMENTS[language], Counter(), Counter(), 0
    for _, source, tree in trees(language, suffixes):
        if not source.isascii():
            continue
        starts = list(accumulate((len(line) + 1 for line in source.split("\n")), initial=0))
        kinds = {
            (starts[t.start_line - 1] + t.start_column - 1, t.text): t.kind
            for t in tokenize(source, language)
        }
        firsts, stack, files = sorted(start for start, _ in kinds), [tree.root_node], files + 1
        while stack:
            node = stack.pop()
            if "comment" in node.type or node.type == "pod":
                total["comments"] += 1
                inside = bisect_left(firsts, node.end_byte) - bisect_left(firsts, node.start_byte)
                agree["comments"] += not inside
            elif node.type in names.split() and re.fullmatch(
                r"[^\W\d]\w*", text := node.text.decode()
            ):
                # Some grammars have no node for words such as `null`, and call them names.
                if (
                    text != "this"
                    and text.lower() not in RESERVED[language]
                    and text not in RESERVED[language]
                ):
                    total["names"] += 1
                    agree["names"] += kinds.get((node.start_byte, text)) == "name"
            elif not re.search("string|heredoc|regex|quote|substitution_|interpol", node.type):
                stack += node.children
    shares = {name: agree[name] / total[name] for name in total}
    print(language, files, "files", dict(total), shares)
    assert total["names"] > 10 and min(shares.values()) >= 0.98
