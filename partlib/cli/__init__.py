"""The command line: parse arguments, call the library, print.

A module lists its commands in ``COMMANDS``. Each imports the library inside its function, so
that it pays only for what it uses.
"""

from __future__ import annotations

import codecs
import gc
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from partlib.cli.common import note
from partlib.errors import PartlibError, PartlibWarning

_SECTIONS = {
    "Look up parts": "classes show find fit",
    "Bring in catalogs": "import infer check install list remove pack export diff",
    "Design": "serve ask solve conflict ranges shell run",
    "Draw": "draw trace",
}


class _Group(TyperGroup):
    """Turns errors into a message and an exit status, and warnings into a line each."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, names in _SECTIONS.items():
            commands = ((name, self.commands[name]) for name in names.split())
            with formatter.section(title):
                formatter.write_dl([(name, c.get_short_help_str(200)) for name, c in commands])

    def invoke(self, ctx: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", PartlibWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            try:
                return super().invoke(ctx)
            except PartlibError as error:
                note(f"error: {error}")
                raise typer.Exit(error.exit_status) from None


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"partlib {version('partlib')}")
        raise typer.Exit


def _options(
    ctx: typer.Context,
    repo: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The repository; else PARTLIB_REPO, else your data folder."
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """From design requirements to checked, purchasable standard parts.

    Exit status: 0 yes, 1 no, 2 the input or the call is at fault, 3 undecided.
    """
    ctx.obj = repo


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Return the commands. If ``arguments`` call one that has a module to itself, it is alone."""
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    modules = [module.name for module in pkgutil.iter_modules(__path__)]
    called = next(iter(arguments[2:] if "--repo" in arguments[:1] else arguments), None)
    if called in modules and called in _commands(called):
        modules = [called]
    for module in modules:
        for name, run in _commands(module).items():
            app.command(name)(run)
    return app


def _commands(module: str) -> dict[str, Any]:
    return getattr(import_module(f"{__name__}.{module}"), "COMMANDS", {})


def _escape_what_cannot_be_encoded() -> set[str]:
    """Return a set that will hold what standard output had to write as escapes."""
    escaped: set[str] = set()

    def escape(error: UnicodeError) -> tuple[str | bytes, int]:
        replacement, end = codecs.backslashreplace_errors(error)
        escaped.add(str(replacement))
        return replacement, end

    codecs.register_error("partlib", escape)
    for stream, errors in ((sys.stdout, "partlib"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=errors)
    return escaped


def main() -> None:
    # Imports make many objects and no garbage, so looking for cycles that often only costs time.
    gc.set_threshold(50_000)
    escaped = _escape_what_cannot_be_encoded()
    try:
        # On Windows the arguments would be expanded, and M8*40 is no pattern for files.
        application(sys.argv[1:])(prog_name="partlib", windows_expand_args=False)
    except Exception as error:
        if os.environ.get("PARTLIB_DEBUG"):
            raise
        # Python's own status would be 1, which here means "no".
        note(f"error: partlib failed unexpectedly: {type(error).__name__}: {error}")
        note("  Run the command again with PARTLIB_DEBUG=1, and report what it prints.")
        sys.exit(2)
    finally:
        if escaped:
            encoding = sys.stdout.encoding
            note(f"warning: {encoding} lacks some characters, so the output has codes for them.")
            note("  Set PYTHONIOENCODING=utf-8 to have them as they are.")
        gc.freeze()  # spares Python a last search for cycles on its way out
