"""The `plst` command."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any, NoReturn

import click

from plst._cli.terminal import ERROR, bar, complain
from plst._core.safe import safe
from plst._files.inputs import reason

_COMMANDS = ["find", "maximal", "index", "stats", "verify", "draw", "grep", "clones"]
_LESS_MEMORY = {
    "index": "smaller shards need less (plst index --shard-size)",
    "clones": "leave large or generated files out with --exclude",
}
# What a shell reports for a program that these signals ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


@contextlib.contextmanager
def _escaping() -> Iterator[None]:
    """click repeats an argument that it cannot use, and a glob may have made that a file's name."""
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        raise click.UsageError(safe(error.format_message()), error.ctx) from None


def _discard_output() -> None:
    """Python would try once more, as it exits, to write what could not be written."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Commands(click.Group):
    """Imports only the command that runs. Turns what goes wrong into a line and an exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"plst._cli.{cmd_name}_command"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _escaping():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:  # noqa: ANN401
        try:
            try:
                with _escaping():
                    code = super().invoke(ctx)
            finally:
                bar.wipe()
                sys.stdout.flush()
        except BrokenPipeError:
            code = _PIPE_CLOSED
        except KeyboardInterrupt:
            code = _INTERRUPTED
        except MemoryError as error:
            cure = _LESS_MEMORY.get(ctx.invoked_subcommand or "")
            complain("; ".join(filter(None, [str(error) or "out of memory", cure])))
            code = ERROR
        except (OSError, ValueError, TypeError) as error:
            path = getattr(error, "filename", None)
            complain(f"{path}: {reason(error)}" if path else reason(error))
            code = ERROR
        else:
            ctx.exit(code or 0)
        _discard_output()
        ctx.exit(code)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="plst")
def commands() -> None:
    """Find patterns up to a one-to-one renaming of their parameters.

    \b
    Examples:
      plst find 'x=x+y' --parameters abxy notes.txt
      plst find 'from 10.0.0.1 to 10.0.0.1' --as log logs
      plst grep 'total = total + item' src
      plst clones src
    """


def main() -> NoReturn:
    # Commands make many small objects and few cycles, so most collections would find nothing.
    gc.set_threshold(50_000)
    if sys.stdout is None:
        sys.stdout = io.StringIO()
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(_run())


def _run() -> int:
    """Python and click would end most failures with 1, which says that there is no match."""
    try:
        arguments = sys.argv[1:]
        # This is how click itself completes words for a shell.
        if "_PLST_COMPLETE" in os.environ:
            commands.main(arguments, "plst")
        with commands.make_context("plst", arguments) as context:
            commands.invoke(context)
        return 0
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        with contextlib.suppress(OSError):
            error.show()
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except SystemExit:
        raise
    except BaseException as error:  # A panic in the extension is no `Exception`.
        with contextlib.suppress(Exception):
            sys.excepthook(type(error), error, error.__traceback__)
    return ERROR
