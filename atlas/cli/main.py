"""The `gearatlas` entry point: finds the command, and turns errors into exit statuses."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from atlas import _COMMANDS
from atlas.cli.output import printable
from atlas.progress import show_progress
from enumerate.errors import InputError

_INTERRUPTED = 130


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gearatlas {version('gearatlas')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Enumerate, analyse and design planetary gear trains, and serpentine belt drives.

    Exit status: 0 done, 1 no design exists or none was found, 2 bad input.

    Example: gearatlas reducer --ratio 100 --tolerance 0.5%
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_overview)
    # Loading only the command asked for keeps start-up short.
    for name in [name for name in _COMMANDS if name in arguments[:1]] or _COMMANDS:
        if find_spec(f"atlas.cli.{name}"):
            app.command(name)(import_module(f"atlas.cli.{name}").command)
    return app


def _leave_at_once() -> None:
    """After Ctrl-C, do not wait for threads that are still computing: they write no files."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(_INTERRUPTED)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Always ends by raising SystemExit."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    try:
        with show_progress():
            _application(arguments)(arguments, prog_name="gearatlas")
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        _leave_at_once()
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            _leave_at_once()
        raise
    except BrokenPipeError:
        # The reader left, as `head` does; Python's last flush must not complain of it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
