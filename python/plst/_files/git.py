"""Runs git so that it only reads: it fetches nothing, and starts no program of the repository's."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO, cast

_COMMAND = [
    "git",
    "--no-pager",
    "--no-optional-locks",
    "--no-replace-objects",
    "--literal-pathspecs",
]
_SETTINGS = ["core.fsmonitor=false", "protocol.allow=never", "log.showSignature=false"]
_EMPTY = "PLST_EMPTY"
#: An empty list of protocols outranks any that the repository allows.
_VARIABLES = {"GIT_ALLOW_PROTOCOL": "", "GIT_NO_LAZY_FETCH": "1", "LC_ALL": "C", _EMPTY: ""}
#: A hook has these set, for a repository that need not be the one that was named.
_PLACES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY")
#: These outrank the options that set the form of a diff.
_FORMS = ("GIT_DIFF_OPTS", "GIT_EXTERNAL_DIFF")


class GitError(ValueError):
    """git ran, and failed."""


def _widen(pipe: IO[bytes]) -> None:
    """So git works ahead while its output is lexed. The system may refuse."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


@contextlib.contextmanager
def stream(folder: str, *arguments: str, lines: Iterable[str] = ()) -> Iterator[IO[bytes]]:
    """Its output, which must be read to the end. It gets `lines` as its input."""
    settings = [part for setting in _SETTINGS for part in ("-c", setting)]
    kept = {
        k: v for k, v in os.environ.items() if k not in _PLACES + _FORMS and "PATHSPECS" not in k
    }
    # Files never fill up as pipes do, so neither side can wait for the other.
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as said:
        given.writelines(f"{line}\n".encode() for line in lines)
        given.seek(0)
        try:
            process = subprocess.Popen(
                [*_COMMAND, *settings, "-C", folder, *arguments],
                stdin=given,
                stdout=subprocess.PIPE,
                stderr=said,
                env=kept | _VARIABLES,
            )
        except FileNotFoundError:
            raise ValueError("this needs git, which is not installed") from None
        with process:
            try:
                _widen(cast(IO[bytes], process.stdout))
                yield cast(IO[bytes], process.stdout)
            except BaseException:
                process.kill()
                raise
        if process.returncode:
            said.seek(0)
            words = " ".join(os.fsdecode(said.read(2000)).split())
            raise GitError(f"git failed: {words or f'its exit code is {process.returncode}'}")


def run(folder: str, *arguments: str, lines: Iterable[str] = ()) -> bytes:
    with stream(folder, *arguments, lines=lines) as output:
        return output.read()


def without_filters(folder: str) -> list[str]:
    """Options for a command that reads the working tree, which would run each file's filter."""
    keys = os.fsdecode(run(folder, "config", "--list", "--name-only", "-z")).split("\0")
    drivers = {key.rpartition(".")[0] for key in keys if key.startswith("filter.")} - {"filter"}
    # Unlike `-c`, this option takes a name that has an equals sign.
    parts = ("clean", "process", "required")
    return [f"--config-env={name}.{part}={_EMPTY}" for name in sorted(drivers) for part in parts]
