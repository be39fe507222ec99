"""plst clones"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

import click

from plst._cli import options, settings
from plst._cli.terminal import ERROR, Console, Painter, bar, complain, say
from plst._code.baseline import FIRST, Baseline, Search
from plst._code.clones import Criteria, find_clones
from plst._code.reports import data, plain
from plst._core.storage import is_index, write_atomically
from plst._files.inputs import STDIN, Input, ListLog, NotTextError, Walk
from plst._files.languages import MAX_BYTES, native_by_suffix
from plst._files.lexing import Lexing
from plst._files.raw import held
from plst._files.reader import Reader
from plst._files.source_files import GeneratedError, SourceFile

PAST_THRESHOLD = 1

_FORMATS = ["text", "json", "sarif", "html"]


@click.command()
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option(
    "--min-tokens", type=int, metavar="N", help="The least tokens of a copy.  [default: 50]"
)
@click.option("--min-lines", type=int, metavar="N", help="The least lines of a copy.  [default: 1]")
@click.option(
    "--max-gap-lines",
    type=int,
    metavar="N",
    help="Also find copies with edits of up to N lines each.  [default: 0]",
)
@click.option(
    "--filter/--no-filter",
    default=None,
    help="With --no-filter, list every exact group: boilerplate and restatements too.",
)
@click.option("--changed", metavar="REV", help="Only groups in lines changed since this commit.")
@click.option(
    "--against",
    multiple=True,
    metavar="PATH",
    help="Only groups with one copy in the paths, and another here. Repeatable.",
)
@options.walking
@click.option(
    "--ignore-literals/--no-ignore-literals", default=None, help="Any literal matches any other."
)
@click.option(
    "--keep-members/--no-keep-members", default=None, help="Names after a dot must agree."
)
@click.option("--cross-file/--no-cross-file", default=None, help="Only groups that span files.")
@click.option(
    "--threshold",
    type=float,
    metavar="PERCENT",
    help="Exit with 1 if more of the tokens are duplicated.",
)
@click.option(
    "--baseline",
    metavar="FILE",
    help="An earlier JSON report. Exit with 1 only for clones that it lacks.",
)
@options.reading
@click.option(
    "--format", "form", type=click.Choice(_FORMATS), help="[default: by the suffix of -o, or text]"
)
@click.option("-o", "--output", metavar="FILE", help="Write the report to FILE.")
def clones(
    paths: Sequence[str],
    exclude: Sequence[str],
    no_ignore: bool,
    changed: str | None,
    against: Sequence[str] | None,
    encoding: str | None,
    language: str | None,
    form: str | None,
    output: str | None,
    **flags: Any,  # noqa: ANN401
) -> int:
    """List groups of copied code, renamed or not. Long copies that keep their names come first.

    Imports, tables, accessors and generated files are left out. What is all in tests, examples,
    docs, benchmarks and vendored code comes last.

    Defaults can come from [tool.plst] in pyproject.toml. Comments with plst:ignore-start and
    plst:ignore-end shut a stretch off. The exit code is 1 past the threshold, and 2 on an error.

    \b
    Examples:
      plst clones src --exclude 'tests/**' -o clones.html
      plst clones . --max-gap-lines 2 --changed origin/main
      plst clones . --against ../upstream
      plst clones . -o baseline.json
      plst clones . --baseline baseline.json
    """
    paths, console = options.expanded(paths) or ["."], Console()
    chosen = settings.load(paths[0]) | {name: v for name, v in flags.items() if v is not None}
    exclude, threshold = [*chosen.pop("exclude", []), *exclude], chosen.pop("threshold", None)
    baseline_path, is_filtered = chosen.pop("baseline", None), chosen.pop("filter", True)
    criteria = Criteria(**chosen, is_filtered=is_filtered)
    if threshold is not None and not 0 <= threshold <= 100:
        raise click.UsageError(f"the threshold is a percentage from 0 to 100, not {threshold}")
    suffix = os.path.splitext(output or "")[1][1:].lower()
    form = form or (suffix if suffix in _FORMATS else "text")
    baseline, is_gate = None, threshold is not None or bool(baseline_path)
    if baseline_path and output and os.path.realpath(output) == os.path.realpath(baseline_path):
        # This renews the baseline, so nothing is new.
        form, threshold = "json", None
        if changed is not None:
            raise click.UsageError("a baseline needs every group, so drop --changed")
    elif baseline_path:
        if not os.path.exists(baseline_path):
            raise ValueError(
                f"there is no baseline yet; write it with --format json -o {baseline_path}"
            )
        baseline = Baseline(options.read_utf8(baseline_path, "JSON"), baseline_path)
        threshold = threshold or 0
    against = options.expanded(against or ())
    for path in {*paths, *against} - {STDIN}:
        os.stat(path)

    reader, walk = Reader("code", encoding, language, console), Walk(exclude, not no_ignore, True)
    if changed is not None:
        from plst._code.changes import Changes

        changes = Changes(changed, list(paths))
    inputs, theirs = options.inputs(paths, console, walk), None
    if against:
        inputs, theirs = _two_trees(inputs, paths, options.inputs(against, console, walk), against)
    if baseline is not None and not baseline.can_judge(criteria):
        inputs = [held(file, MAX_BYTES) for file in inputs]
    files = _read(bar.over("Reading", inputs), reader, criteria)
    if theirs is not None and len({file.path in theirs for file in files}) < 2:
        console.finish()
        raise ValueError("--against needs code on both sides, and one has none of its own")
    replaces = output is not None and os.path.isfile(output)
    if output and replaces:
        _check_output(output, files)
    if not any(len(file.code) for file in files) and (is_gate or replaces):
        console.finish()
        options.note_ignored(paths, walk, only_code=True)
        outcome = f"{output} stays as it is" if replaces else "there is nothing to check"
        raise ValueError(f"no code was read, so {outcome}")
    bar.wipe()
    bar.show("Comparing", 0, 1)
    found, boilerplate, restated = find_clones(files, criteria, theirs)
    if not found:
        options.note_ignored(paths, walk, only_code=True)
    if changed is not None:
        found = [finding for finding in found if any(map(changes.touch, finding.sites()))]

    def find_again(how: Criteria, lexing: Lexing) -> Search:
        again = _read(inputs, replace(reader, log=ListLog()), how, lexing)
        return Search(again, how, find_clones(again, how, theirs).findings)

    new = baseline.new_among(Search(files, criteria, found), find_again) if baseline else None
    if new and baseline and baseline.method == FIRST:
        complain(
            f"{baseline_path} is from an earlier release, and stricter than a new one would be"
        )
    generated = sum(isinstance(error, GeneratedError) for _, error in console.skipped)
    # A named file that is no code is one of many from a glob or a hook.
    is_lost = any(f.named and not isinstance(error, NotTextError) for f, error in console.skipped)
    results = data.Results(
        found,
        new,
        criteria,
        files,
        left_out={"boilerplate": boilerplate, "restated": restated, "generated": generated},
        skipped=console.as_json(),
        has_failed=(console.has_failed and not files and not generated) or (is_gate and is_lost),
        encoding=encoding,
    )
    console.finish()
    if output is None:
        say(_render(results, form, Painter()))
    else:
        write_atomically(output, [f"{_render(results, form, Painter(False))}\n".encode()])
        say(plain.summary(results))
    if results.has_failed:
        return ERROR
    if threshold is not None and results.judged_percent > threshold:
        what = "duplicated" if new is None else "newly duplicated"
        complain(
            f"{results.judged_percent:.3g}% of the tokens are {what}, "
            f"past the threshold of {threshold:g}%"
        )
        return PAST_THRESHOLD
    return 0


def _read(
    inputs: Iterable[Input], reader: Reader, criteria: Criteria, lexing: Lexing | None = None
) -> list[SourceFile]:
    batches = reader.source_files(inputs, lexing or criteria.lexing, criteria.is_filtered)
    return list(chain.from_iterable(batches))


def _two_trees(
    ours: list[Input], paths: Sequence[str], theirs: list[Input], against: Sequence[str]
) -> tuple[list[Input], set[str]]:
    """All files, and the paths of those to compare with. If one tree is within the other, its
    files are its own.
    """

    def depth(path: str, roots: Sequence[str]) -> int:
        within = (root for root in roots if f"{path}{os.sep}".startswith(os.path.join(root, "")))
        return max(map(len, within), default=0)

    real = cache(os.path.realpath)
    roots = [list(map(real, some)) for some in (paths, against)]
    shared = {real(file.path) for file in ours} & {real(file.path) for file in theirs}
    mine = {path for path in shared if depth(path, roots[0]) > depth(path, roots[1])}
    theirs = [file for file in theirs if real(file.path) not in mine]
    ours = [file for file in ours if real(file.path) in mine or real(file.path) not in shared]
    return [*ours, *theirs], {file.path for file in theirs}


def _check_output(path: str, files: Sequence[SourceFile]) -> None:
    """A report replaces neither source code, even if that was left out, nor an index."""
    is_read = any(file.path != STDIN and os.path.samefile(file.path, path) for file in files)
    if is_read or native_by_suffix(path):
        raise ValueError(f"{path} is one of the source files, so the report is not written over it")
    if os.path.getsize(path) and is_index(path):
        raise ValueError(f"{path} is an index, so the report is not written over it")


def _render(results: data.Results, form: str, paint: Painter) -> str:
    if form == "html":
        from plst._code.reports.html import page

        return page(results)
    if form == "sarif":
        from plst._code.reports.sarif import log

        return json.dumps(log(results), indent=1)
    if form == "json":
        return data.as_json(results)
    return plain.report(results, paint)
