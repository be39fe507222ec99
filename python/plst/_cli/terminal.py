"""Standard output and standard error: safe text, colour, progress, and what was skipped."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

import click

from plst._core.safe import safe
from plst._files.inputs import (
    Input,
    LeftOutError,
    ListLog,
    NotTextError,
    UnreadableError,
    UnshownError,
    located,
    reason,
)
from plst._plst import LimitError

FOUND, NOT_FOUND, ERROR = 0, 1, 2
#: For what no search reads: by its kind, by a stated limit, or since it is not there.
_NEVER_READ = (NotTextError, LeftOutError, LimitError, FileNotFoundError)


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


class Painter:
    """Makes text safe, and colours it if standard output is a terminal."""

    def __init__(self, wanted: bool = True) -> None:
        self.is_on = wanted and _is_terminal(sys.stdout) and not os.environ.get("NO_COLOR")

    def __call__(self, text: object, colour: str | None = None, bold: bool | None = None) -> str:
        shown = safe(str(text))
        return (
            click.style(shown, fg=colour, bold=bold)
            if self.is_on and shown and (colour or bold)
            else shown
        )

    def place(self, path: str, line: int, column: int) -> str:
        return f"{self(path, 'magenta')}:{self(line, 'green')}:{self(column, 'green')}"


class _Bar:
    """One line on standard error, on a terminal only. It is wiped before anything is printed."""

    def __init__(self) -> None:
        self._drawn_at: float | None = None

    def show(self, label: str, done: int, total: int) -> None:
        if self._is_due():
            share = min(1, done / total) if total else 0
            self._draw(f"{label} [{'#' * int(30 * share):-<30}] {share:4.0%}")

    def count(self, label: str, done: int) -> None:
        """For when the total is not known."""
        if self._is_due():
            self._draw(f"{label}: {done:,}")

    def _is_due(self) -> bool:
        is_stale = self._drawn_at is None or time.monotonic() - self._drawn_at > 0.1
        return is_stale and _is_terminal(sys.stderr)

    def _draw(self, line: str) -> None:
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        self._drawn_at = time.monotonic()

    def wipe(self) -> None:
        if self._drawn_at is not None:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn_at = None

    def over(self, label: str, inputs: Sequence[Input]) -> Iterator[Input]:
        for done, file in enumerate(inputs):
            self.show(label, done, len(inputs))
            yield file

    def indexing(self, done: int, total: int) -> None:
        self.show("Indexing", done, total)


bar = _Bar()


def say(line: str) -> None:
    bar.wipe()
    sys.stdout.write(f"{line}\n")


def complain(message: str) -> None:
    bar.wipe()
    click.echo(f"plst: {safe(message)}", err=True)


def is_watched() -> bool:
    return _is_terminal(sys.stderr)


def suggest(message: str) -> None:
    """Advice for a person, which a script is spared."""
    if is_watched():
        complain(message)


class Console(ListLog):
    """Tells of each file as it is skipped, and ends a search's output with those.

    With `strict`, one that was named ends the run.
    """

    def __init__(self, strict: bool = False) -> None:
        super().__init__()
        self._strict = strict
        #: The skips that `finish` will tell of.
        self.routine: list[str] = []

    def skip(self, file: Input, error: Exception) -> None:
        if file.named and self._strict:
            raise located(file, error)
        super().skip(file, error)
        if isinstance(error, NotTextError) and not file.named:
            self.routine.append(f"{file.path} ({error})")
        else:
            complain(f"{file.path}: {'' if file.named else 'skipped: '}{reason(error)}")

    def note(self, file: Input, message: str) -> None:
        complain(f"{file.path}: {message}")

    def damage(self, file: Input, error: Exception, outcome: str) -> None:
        """It counts as skipped, so that no check passes on a part of a file."""
        self.skipped.append((file, UnreadableError(f"{reason(error)}; {outcome}")))
        complain(f"{file.path}: {self.skipped[-1][1]}")

    def finish(self) -> None:
        """Pictures and the like are many, and share a line."""
        bar.wipe()
        if self.routine:
            more = f" and {len(self.routine) - 3:,} more" if self.routine[3:] else ""
            complain(f"skipped {', '.join(self.routine[:3])}{more}")

    def as_json(self) -> list[dict[str, str]]:
        return [{"path": file.path, "reason": reason(error)} for file, error in self.skipped]

    def exit_code(self, found: bool) -> int:
        """As grep's: a named file that could not be searched is an error, whatever was found. So
        are matches that could not be shown. And "no match" is said only if it is known.
        """
        self.finish()
        errors = [error for _, error in self.skipped]
        if self.has_failed or any(isinstance(error, UnshownError) for error in errors):
            return ERROR
        if found:
            return FOUND
        return NOT_FOUND if all(isinstance(error, _NEVER_READ) for error in errors) else ERROR

    @property
    def has_failed(self) -> bool:
        return any(file.named for file, _ in self.skipped)

    def print_json(self, fields: dict[str, Any]) -> None:
        say(json.dumps(fields | {"skipped": self.as_json()}))

    def print_matches(self, batches: Iterable[list[dict[str, Any]]]) -> bool:
        """One object, written as the matches come."""
        found = False
        for batch in filter(None, batches):
            bar.wipe()
            sys.stdout.write((", " if found else '{"matches": [') + json.dumps(batch)[1:-1])
            found = True
        opening = "" if found else '{"matches": ['
        say(f'{opening}], "skipped": {json.dumps(self.as_json())}}}')
        return found

    def print_count(self, count: int, as_json: bool) -> bool:
        if as_json:
            self.print_json({"count": count})
        else:
            say(str(count))
        return count > 0

    def print_files(self, paths: Iterable[str], as_json: bool) -> bool:
        paint, every = Painter(), []
        for path in paths:
            every.append(path)
            if not as_json:
                say(paint(path, "magenta"))
                sys.stdout.flush()
        if as_json:
            self.print_json({"files": every})
        return bool(every)
