"""Tells tests, examples, docs and benchmarks from a project's own code, by their usual names."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from itertools import takewhile

from plst._code.sites import Site
from plst._files.source_files import SourceFile

_WORDS = (
    "tests?|testing|testdata|testsuite|unittests?|specs?|e2e|fixtures?|mocks?|examples?|samples?"
    "|demos?|docs?|documentation|tutorials?|bench|benches|benchmarks?|fuzz|playground"
)
#: Such a word is all of a folder's name, or its first or last word: `__tests__`, `App.Tests`.
_FOLDER = rf"(?i:(^|[-_.])({_WORDS})_*$|^({_WORDS})[-_.])|[a-z]Tests?$"
_FILE = (
    r"(?i:^(tests?|conftest|bench|benchmarks?|examples?)[-_.]|\.(md|markdown|mdx)$"
    r"|[-_.](tests?|unittest|spec|bench|benchmark|example|stories|test-d)\.\w+$)"
    r"|[a-z\d](Tests?|TestCase|Spec|IT|Benchmarks?)\.\w+$"
)
_RUST_TESTS = r"(?ms)^( *)#\[cfg\((?:all\()?test\b[^\n]*\s+(?:pub\S* )?mod \w+ \{.*?^\1\}"


class Auxiliary:
    """Only what is below the folder that all files share counts, wherever that folder lies."""

    def __init__(self, files: Sequence[SourceFile]) -> None:
        folders = {os.path.dirname(file.path) for file in files}
        levels = zip(*map(_parts, folders), strict=False)
        self._shared = len([*takewhile(lambda names: len(set(names)) == 1, levels)])
        self._is_named_so, self._tests = cache(self._by_name), cache(_inline_tests)

    def _by_name(self, path: str) -> bool:
        folder, name = os.path.split(path)
        is_within = any(re.search(_FOLDER, part) for part in _parts(folder)[self._shared :])
        return is_within or bool(re.search(_FILE, name))

    def has(self, site: Site) -> bool:
        if self._is_named_so(site.file.path):
            return True
        return any(site.within[0] in lines for lines in self._tests(site.file))


def _parts(folder: str) -> list[str]:
    return os.path.abspath(folder).split(os.sep)


def _inline_tests(file: SourceFile) -> list[range]:
    """The lines of each module of tests in a file of Rust."""
    text = file.code.text() if file.language == "rust" else ""
    lines = (
        [text.count("\n", 0, at) for at in each.span()] for each in re.finditer(_RUST_TESTS, text)
    )
    return [range(first + 1, last + 2) for first, last in lines]
