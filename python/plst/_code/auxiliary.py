"""Tells tests, examples, docs, benchmarks and vendored code from the rest, by their usual names."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise, takewhile

from plst._code.sites import Site
from plst._files.source_files import SourceFile

_FOLDERS = (
    "testing|testdata|testsuite|unittests?|specs?|e2e|cypress|fixtures?|mocks?|samples?|demos?"
    "|docs?|documentation|tutorials?|benches|benchsuite|fuzz|playground|vendor(ed)?|third.?party"
    "|node_modules"
)
#: These may also be the first or last word of a folder's name, as in `App.Tests`.
_WORDS = "tests?|examples?|bench|benchmarks?"
_FOLDER = rf"(?i:^_*({_FOLDERS})_*$|(^|[-_.])({_WORDS})_*$|^({_WORDS})[-_.])|[a-z]Tests?$"
_FILE = (
    rf"(?i:^({_WORDS}|conftest)[-_.]|[-_.]({_WORDS}|unittest|stories|test-d)\.\w+$|\.(md|markdown)$)"
    r"|[a-z\d](Tests?|TestCase|IT|Benchmarks?)\.\w+$|(\.spec\.\w+|_spec\.(rb|lua)|Spec\.scala)$"
)
_RUST_TEST = r"( *)#\[(cfg\((all\()?|\w+::)?(test|bench)\b"


class Auxiliary:
    """Only what is below the folder that all files share counts, wherever that folder lies."""

    def __init__(self, files: Sequence[SourceFile]) -> None:
        folders = {os.path.dirname(file.path) for file in files}
        levels = zip(*map(_parts, folders), strict=False)
        self._shared = len([*takewhile(lambda names: len(set(names)) == 1, levels)])
        self._is_named_so, self._tests = cache(self._by_name), cache(_inline_tests)

    def _by_name(self, path: str) -> bool:
        folder, name = os.path.split(path)
        # `com.example` is a package of many an application.
        steps = [*pairwise(["", *_parts(folder)])][self._shared :]
        is_within = any(
            re.search(_FOLDER, step[1]) and step != ("com", "example") for step in steps
        )
        return is_within or bool(re.search(_FILE, name))

    def has(self, site: Site) -> bool:
        return self._is_named_so(site.file.path) or site.within[0] in self._tests(site.file)


def _parts(folder: str) -> list[str]:
    return os.path.abspath(folder).split(os.sep)


def _inline_tests(file: SourceFile) -> set[int]:
    """The lines of the items that a file of Rust marks as tests."""
    lines: set[int] = set()
    margin, is_open = None, False
    for number, line in enumerate(file.lines if file.language == "rust" else (), 1):
        if margin is None and "#[" in line and (found := re.match(_RUST_TEST, line)):
            margin, is_open = found[1], False
        if margin is not None:
            lines.add(number)
            is_open |= line.endswith("{")
            if line.startswith(f"{margin}}}") if is_open else line.endswith((";", "}", ",")):
                margin = None
    return lines
