"""Runs git so that it only reads: it fetches nothing, and starts no program of the repository's."""

from __future__ import annotations

import contextlib
import os
import subprocess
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
#: An empty list of protocols outranks any that the repository allows.
_VARIABLES = {"GIT_ALLOW_PROTOCOL": "", "GIT_NO_LAZY_FETCH": "1", "LC_ALL": "C"}
#: A hook has these set, for a repository that need not be the one that was named.
_PLACES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY")


class GitError(ValueError):
    """git ran, and failed."""


@contextlib.contextmanager
def stream(folder: str, *arguments: str, lines: Iterable[str] = ()) -> Iterator[IO[bytes]]:
    """Its output, which must be read to the end. It gets `lines` as its input."""
    settings = [part for setting in _SETTINGS for part in ("-c", setting)]
    kept = {k: v for k, v in os.environ.items() if k not in _PLACES and "PATHSPECS" not in k}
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
                # So git works ahead while its output is lexed.
                pipesize=1 << 20,
                env=kept | _VARIABLES,
            )
        except FileNotFoundError:
            raise ValueError("this needs git, which is not installed") from None
        with process:
            try:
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
