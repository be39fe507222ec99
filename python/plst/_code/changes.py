"""The lines that have changed since a revision, by git."""

from __future__ import annotations

import codecs
import os
import re
from collections import defaultdict
from functools import cache

from plst._code.sites import Site
from plst._files.git import GitError, run, without_filters
from plst._files.worktree import top_of

_EVERY_LINE = [range(1, 1 << 62)]
#: Plumbing, which leaves git's index alone.
#: Neither a program that the repository configures, nor a setting that changes the format.
_DIFF = "diff-index -p --no-ext-diff --no-textconv --no-color --text -M -U0 --inter-hunk-context=0"


def _changed(top: str, revision: str) -> dict[str, list[range]]:
    """By path from the top. A file that git does not track is new."""
    try:
        commit = run(top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    except GitError as error:
        if "dubious" in str(error):
            raise
        raise ValueError(
            f"{revision} is no commit of the repository at {top}; a shallow clone may lack it"
        ) from None
    options = [*_DIFF.split(), "--ignore-submodules", "--no-prefix", commit.decode().strip(), "--"]
    changed: dict[str, list[range]] = defaultdict(list)
    path, added = "", 0
    for line in run(top, *without_filters(top), *options).split(b"\n"):
        if added:
            added -= line.startswith(b"+")
        elif line.startswith(b"+++ "):
            name = line[4:].removesuffix(b"\t")
            path = os.fsdecode(codecs.escape_decode(name[1:-1])[0] if name[:1] == b'"' else name)
        elif hunk := re.match(rb"@@ \S+ \+(\d+)(?:,(\d+))?", line):
            added = int(hunk[2] or 1)
            changed[path].append(range(int(hunk[1]), int(hunk[1]) + added))
    others = run(top, "ls-files", "--others", "--exclude-standard", "-z").split(b"\0")
    return changed | dict.fromkeys(map(os.fsdecode, others), _EVERY_LINE)


class Changes:
    def __init__(self, revision: str, roots: list[str]) -> None:
        self._in = cache(lambda top: _changed(top, revision))
        self._top_of = cache(top_of)
        self._tops: set[str | None] = set()
        for root in roots:
            if (top := top_of(os.path.realpath(root))) is None:
                raise ValueError(f"--changed needs a git repository, and {root} is in none")
            self._tops.add(top)
            self._in(top)

    def touch(self, site: Site) -> bool:
        path = os.path.realpath(site.file.path)
        # A repository within the tree, such as a submodule, has revisions of its own.
        if (top := self._top_of(os.path.dirname(path))) not in self._tops:
            return False
        changed = self._in(top).get(os.path.relpath(path, top).replace(os.sep, "/"), ())
        first, _, last, _ = site.span
        return any(lines and lines.start <= last and first < lines.stop for lines in changed)
