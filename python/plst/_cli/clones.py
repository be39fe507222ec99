"""plst clones"""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from itertools import chain
from typing import Any

import click

from plst._cli import options, settings
from plst._cli.grep import renamed
from plst._cli.terminal import ERROR, Painter, Report, bar, complain, counted, say
from plst._code.clones import Criteria, find_clones
from plst._files.documents import Reader
from plst._files.inputs import STDIN, NotTextError, Walk
from plst._files.languages import native_by_suffix
from plst._files.source_files import SourceFile
from plst._reports import data
from plst._reports.baseline import Baseline
from plst._storage import is_index, write_atomically

PAST_THRESHOLD = 1
#: The terminal lists at most this many copies of a group.
LISTED = 20

_FORMATS = ["text", "json", "sarif", "html"]


@click.command()
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option(
    "--min-tokens", type=int, metavar="N", help="The least tokens of a copy.  [default: 50]"
)
@click.option("--min-lines", type=int, metavar="N", help="The least lines of a copy.  [default: 1]")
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
    encoding: str | None,
    language: str | None,
    form: str | None,
    output: str | None,
    **flags: Any,  # noqa: ANN401
) -> int:
    """List groups of copied code, renamed or not. The most duplicated comes first.

    Defaults can come from [tool.plst] in pyproject.toml. Comments with plst:ignore-start and
    plst:ignore-end shut a stretch off. The exit code is 1 past the threshold, and 2 on an error.

    \b
    Examples:
      plst clones src --exclude 'tests/**' -o clones.html
      plst clones . -o baseline.json
      plst clones . --baseline baseline.json
    """
    paths, report = options.expanded(paths) or ["."], Report()
    chosen = settings.load(paths[0]) | {name: v for name, v in flags.items() if v is not None}
    exclude, threshold = [*chosen.pop("exclude", []), *exclude], chosen.pop("threshold", None)
    baseline_path, criteria = chosen.pop("baseline", None), Criteria(**chosen)
    if threshold is not None and not 0 <= threshold <= 100:
        raise click.UsageError(f"the threshold is a percentage from 0 to 100, not {threshold}")
    suffix = os.path.splitext(output or "")[1][1:].lower()
    form = form or (suffix if suffix in _FORMATS else "text")
    baseline, is_gate = None, threshold is not None or bool(baseline_path)
    if baseline_path and output and os.path.realpath(output) == os.path.realpath(baseline_path):
        # This renews the baseline, so nothing is new.
        form, threshold = "json", None
    elif baseline_path:
        if not os.path.exists(baseline_path):
            raise ValueError(
                f"there is no baseline yet; write it with --format json -o {baseline_path}"
            )
        baseline = Baseline(options.read_file(baseline_path, None), baseline_path)
        threshold = threshold or 0
    for path in set(paths) - {STDIN}:
        os.stat(path)

    reader, walk = Reader("code", encoding, language, report), Walk(exclude, not no_ignore, True)
    inputs = bar.over("Reading", options.inputs(paths, report, walk))
    files = list(chain.from_iterable(reader.source_files(inputs)))
    replaces = output is not None and os.path.isfile(output)
    if output and replaces:
        _check_output(output, files)
    if not any(len(file.code) for file in files) and (is_gate or replaces):
        report.finish()
        options.note_ignored(paths, walk, only_code=True)
        outcome = f"{output} stays as it is" if replaces else "there is nothing to check"
        raise ValueError(f"no code was read, so {outcome}")
    bar.wipe()
    bar.show("Comparing", 0, 1)
    found = find_clones(files, criteria)
    new = None if baseline is None else [clone for clone in found if not baseline.has(clone)]
    results = data.Results(
        found, new, len(files), sum(len(f.code) for f in files), report.as_json()
    )
    report.finish()
    if output is None:
        say(_render(results, form, Painter()))
    else:
        write_atomically(output, [f"{_render(results, form, Painter(False))}\n".encode()])
        say(_summary(results))
    if not found:
        options.note_ignored(paths, walk, only_code=True)
    # A named file that is no code is one of many from a glob or a hook.
    is_lost = any(f.named and not isinstance(error, NotTextError) for f, error in report.skipped)
    if (report.has_failed and not files) or (is_gate and is_lost):
        return ERROR
    if threshold is not None and results.judged_percent > threshold:
        what = "duplicated" if new is None else "newly duplicated"
        complain(
            f"{results.judged_percent:.3g}% of the tokens are {what}, "
            f"past the threshold of {threshold:g}%"
        )
        return PAST_THRESHOLD
    return 0


def _check_output(path: str, files: Sequence[SourceFile]) -> None:
    """A report replaces neither source code, even if that was left out, nor an index."""
    is_read = any(file.path != STDIN and os.path.samefile(file.path, path) for file in files)
    if is_read or native_by_suffix(path):
        raise ValueError(f"{path} is one of the source files, so the report is not written over it")
    if os.path.getsize(path) and is_index(path):
        raise ValueError(f"{path} is an index, so the report is not written over it")


def _render(results: data.Results, form: str, paint: Painter) -> str:
    if form == "html":
        from plst._reports.html import page

        return page(results)
    if form == "sarif":
        from plst._reports.sarif import log

        return json.dumps(log(results), indent=1)
    if form == "json":
        return json.dumps(data.as_json(results), indent=1)
    lines = []
    for clone in results.clones if results.new is None else results.new:
        lines.append(paint(data.title(clone), bold=True))
        for copy in clone.occurrences[:LISTED]:
            place = paint.place(copy.path, copy.start_line, copy.start_column)
            end = f"{copy.end_line}:{copy.end_column}"
            lines.append(f"  {place} to {end}  {renamed(copy, paint, 4)}".rstrip())
        if rest := len(clone.occurrences[LISTED:]):
            lines.append(f"  and {rest:,} more, which --format json lists")
        lines.append("")
    return "\n".join([*lines, _summary(results)])


def _summary(results: data.Results) -> str:
    new = "" if results.new is None else f", {len(results.new):,} of them new,"
    return (
        f"{counted(len(results.clones), 'group')}{new} in {counted(results.files, 'file')}: "
        f"{results.percent:.1f}% of {counted(results.tokens, 'token')} are duplicated"
    )
