"""Search source code whatever its names are, and find its renamed clones.

Names are parameters. Keywords, operators and literals are constants. Comments and layout do not
count, but for Python's logical line ends and indentation.

A named file that cannot be read raises. One in a folder is skipped with a warning.
"""

from __future__ import annotations

import os as _os
from collections.abc import Iterable
from itertools import chain
from typing import Self

from plst._code import search as _search
from plst._code.clones import Criteria as _Criteria
from plst._code.clones import find_clones as _find_clones
from plst._code.occurrences import Change, Clone, Occurrence, Token
from plst._code.occurrences import clone as _clone
from plst._code.occurrences import occurrence as _occurrence
from plst._code.snippets import Snippet as _Snippet
from plst._core.index import Index
from plst._core.index import as_index as _as_index
from plst._core.index import as_opened as _as_opened
from plst._core.layout import Layout as _Layout
from plst._core.reading import clean as _clean
from plst._core.storage import Path
from plst._files import languages as _languages
from plst._files.inputs import Log as _Log
from plst._files.inputs import Paths, as_paths, find_inputs
from plst._files.inputs import Walk as _Walk
from plst._files.lexing import Lexing as _Lexing
from plst._files.reader import Reader as _Reader
from plst._indexing import origin as _origin

__all__ = [
    "Change",
    "Clone",
    "CodeIndex",
    "Occurrence",
    "Token",
    "clones",
    "grep",
    "history",
    "tokenize",
]


def tokenize(source: str, language: str) -> list[Token]:
    """Lex a file or a fragment. `language` is a name such as "rust", or that of a Pygments lexer.

    >>> [(token.kind, token.text) for token in tokenize("not x  # why", "python")]
    [('keyword', 'not'), ('name', 'x'), ('newline', '')]
    """
    if not isinstance(source, str):
        raise TypeError(f"the source must be a str, not {type(source).__name__}")
    code = _languages.lex(_clean(source), _languages.checked(language), _Lexing())
    return [Token(*code.token(number), *code.span(number, 1)) for number in range(len(code))]


def grep(
    snippet: str,
    paths: Paths,
    *,
    keep: Iterable[str] = (),
    language: str | None = None,
    encoding: str | None = None,
) -> list[Occurrence]:
    """Find a snippet in files and folders, by one scan. A name in `keep` matches only itself.

    `language` is that of the snippet, of the files that are named, and of those whose names do not
    tell.

    >>> _ = Path("sum.py").write_text("for x in xs:\\n    acc = acc + x\\n")
    >>> [found] = grep("total = total + item", "sum.py")
    >>> found.start_line, found.renaming
    (2, {'total': 'acc', 'item': 'x'})
    """
    reader = _Reader("code", encoding, language)
    wanted = _Snippet(snippet, keep, reader.language)
    files = reader.source_files(find_inputs(paths, reader.log), wanted.lexing)
    return list(map(_occurrence, _search.scan(wanted, files, reader.log)))


def history(snippet: str, repository: Path, keep: Iterable[str] = ()) -> list[Change]:
    """List the commits that changed the number of matches in a file, newest first.

    That is `git log -S --no-renames`, up to renaming. `repository` may also be a file or a folder
    within one. Merges are no changes. Paths that are no code get no warning.
    """
    from plst._code.history.counting import scan
    from plst._code.history.edits import changes
    from plst._code.history.repository import Repository
    from plst._code.history.versions import OfCode
    from plst._code.history.walk import History, Settings

    wanted, log, opened = _Snippet(snippet, keep), OfCode(), Repository(_os.fsdecode(repository))
    past = History.of(opened, Settings(), log)
    found = changes(past, scan(wanted, opened, past, log), log)
    return [each.change for each in found.commits]


def clones(
    paths: Paths,
    *,
    min_tokens: int = 50,
    min_lines: int = 1,
    exclude: Iterable[str] = (),
    ignore_literals: bool = False,
    keep_members: bool = False,
    cross_file: bool = False,
    language: str | None = None,
    encoding: str | None = None,
) -> list[Clone]:
    """List every group of renamed copies, the most duplicated first, as `plst clones --no-filter`.

    >>> _ = Path("twice.py").write_text("a = f(a, 1)\\nb = g(b, 1)\\n")
    >>> [clone] = clones("twice.py", min_tokens=8)
    >>> clone.tokens, clone.identical, clone.occurrences[1].renaming
    (8, False, {'a': 'b', 'f': 'g'})
    """
    flags = bool(ignore_literals), bool(keep_members), bool(cross_file)
    criteria = _Criteria(min_tokens, min_lines, *flags, is_filtered=False)
    reader = _Reader("code", encoding, language)
    walk = _Walk([exclude] if isinstance(exclude, str) else [*exclude], is_loose=True)
    batches = reader.source_files(find_inputs(paths, reader.log, walk), criteria.lexing)
    found = _find_clones(list(chain.from_iterable(batches)), criteria)
    return [_clone(finding.lead) for finding in found.findings]


class CodeIndex:
    """An index of a tree of source code, for many searches. `plst grep --index` takes its file.

    `compact` and `window` choose the layout, as for `plst.Index`.

    >>> _ = Path("swap.go").write_text("a, b = b, a\\n")
    >>> CodeIndex("swap.go").search("x, y = y, x")
    [Occurrence(path='swap.go', start_line=1, start_column=1, end_line=1, end_column=12)]
    """

    def __init__(
        self,
        paths: Paths,
        *,
        language: str | None = None,
        encoding: str | None = None,
        compact: bool = False,
        window: int | None = None,
    ) -> None:
        roots, reader = as_paths(paths), _Reader("code", encoding, language)
        layout, inputs = _Layout(compact, window=window), find_inputs(roots, reader.log)
        origin = _origin.origin_for(inputs, reader, roots)
        built = _origin.index_files(inputs, reader, origin, _origin.NAMES, layout)
        self._index = _as_index(built)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Open what `save` or `plst index --as code` wrote."""
        loaded = cls.__new__(cls)
        loaded._index = Index.load(path)
        _search.code_origin(_as_opened(loaded._index))
        return loaded

    def save(self, path: Path) -> None:
        """Write the index to one file, as `Index.save` does."""
        self._index.save(path)

    def search(self, snippet: str, *, keep: Iterable[str] = ()) -> list[Occurrence]:
        """As `grep`. A file that is new, changed or gone is skipped with a warning."""
        found = _search.search(_Snippet(snippet, keep), [_as_opened(self._index)], _Log())
        return list(map(_occurrence, found))

    def __repr__(self) -> str:
        files = len(_search.code_origin(_as_opened(self._index)).files)
        return f"<plst.code.CodeIndex of {len(self._index):,} tokens in {files:,} files>"
