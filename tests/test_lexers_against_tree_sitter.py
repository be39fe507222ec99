"""Each lexer but Python's against tree-sitter's grammar, on real code.

The code is what every machine that builds plst has: its own sources, and Python's C headers.
PLST_REAL_CODE can list more folders, as PATH does.
"""

import importlib
import os
import random
import sysconfig
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path

import pytest
import tree_sitter

from plst._reading import clean
from plst.code import tokenize

ROOT = Path(__file__).parent.parent
FOLDERS = [ROOT / "src", ROOT / "python", sysconfig.get_path("include")]
FOLDERS += filter(None, os.environ.get("PLST_REAL_CODE", "").split(os.pathsep))
MOST_FILES = 400

# language: (suffixes, words that the grammar knows but that can name a variable)
LANGUAGES = {
    "javascript": ("js mjs cjs", "as from get meta of set target using"),
    "typescript": ("ts", "accessor assert asserts from get global is meta module namespace object of override require set symbol target type unique using"),
    "java": ("java", "exports module non open opens permits provides record requires sealed to transitive uses when with yield"),
    "c": ("c h", "defined noreturn offsetof"),
    "cpp": ("cc cpp hpp tcc", "defined final import module noreturn offsetof override"),
    "csharp": ("cs", "add alias and assembly ascending by descending equals field file from get global group init into join let managed module not notnull on or orderby partial record remove required scoped select set Cdecl Stdcall type method param property event typevar unmanaged when where with yield disable enable restore warning _"),
    "go": ("go", ""),
    "rust": ("rs", "default gen macro_rules raw union block expr ident item lifetime literal meta pat path stmt tt ty vis pat_param"),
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
        elif node.type in ("preproc_arg", "jsx_text", "string_fragment", "string_content", "interpolation_format_clause", "escape_sequence", "user_defined_literal", "preproc_directive"):  # fmt: skip
            yield "opaque", node
        elif node.is_named and node.type.endswith(LITERALS) and node.type not in NOT_LITERALS:
            yield "literal", node
        elif node.type in ("lifetime", "label") or not node.children:
            yield "leaf", node
        else:
            stack += reversed(node.children)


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
    # The grammar of Rust has no leaf for the separator in a macro's `$(...),*`.
    assert [t for n, t in enumerate(ours) if n not in accounted and t.kind != "operator"] == []
    return len(ours)


@pytest.mark.parametrize("language", LANGUAGES)
def test_against_tree_sitter(language):
    suffixes, soft = (words.split() for words in LANGUAGES[language])
    paths = sorted(
        p for f in FOLDERS for s in suffixes for p in Path(f).rglob(f"*.{s}") if p.is_file()
    )
    if not paths:
        pytest.skip(f"no folder in PLST_REAL_CODE has {language}")
    grammar = importlib.import_module(f"tree_sitter_{language.replace('csharp', 'c_sharp')}")
    get = grammar.language_typescript if language == "typescript" else grammar.language
    parser, files, tokens = tree_sitter.Parser(tree_sitter.Language(get())), 0, 0
    for path in random.Random(0).sample(paths, min(len(paths), MOST_FILES)):
        source = clean(path.read_text("utf-8", "replace"))
        # Macros and newer syntax defeat the grammars, which then are no oracle.
        if (
            len(source) < 300_000
            and not (tree := parser.parse(source.encode())).root_node.has_error
        ):
            try:
                files, tokens = files + 1, tokens + compare(source, language, tree, soft)
            except AssertionError as error:
                raise AssertionError(f"{path}: {error}") from None
    print(f"{language}: {files} files, {tokens} tokens")
    assert tokens > 100
