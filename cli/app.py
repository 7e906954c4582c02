"""Puts the subcommands together, and turns failures into one message and an exit code."""

import importlib.metadata
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from ..lab import plugins
from ..models.core.errors import InputError, InputNote
from .analyze import analyze
from .common import ScenarioName
from .convert import convert
from .figure import figure
from .fit import fit
from .import_plan import import_plan
from .installation import doctor, prepare
from .presets import list_presets, show
from .record import record
from .run import run
from .stability import stability
from .sweep import sweep
from .usage import in_plain_words
from .verify import verify

WindowOpener = Callable[[str | None], int]


def build(open_window: WindowOpener) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback(invoke_without_command=True)
    def start(
        context: typer.Context,
        plugin: Annotated[
            list[Path] | None, typer.Option(metavar="FILE.py", help="Load your own model.")
        ] = None,
        version: Annotated[bool, typer.Option("--version", help="Print the version, and exit.")] = False,
    ) -> None:
        """A lab for collective motion. With no command, it opens the window."""
        if version:
            print("swarmscope", importlib.metadata.version("swarmscope"))
            raise typer.Exit
        for problem in plugins.load_installed():
            print(f"swarmscope: note: {problem}", file=sys.stderr)
        models = [model for path in plugin or () for model in plugins.load_plugin(path)]
        if context.invoked_subcommand is None:
            raise typer.Exit(open_window(models[0].name if models else None))

    @app.command("open")
    def open_scenario(name: ScenarioName) -> None:
        """Open a scenario in the window."""
        raise typer.Exit(open_window(name))

    app.command("list")(list_presets)
    for command in (
        show,
        run,
        record,
        figure,
        sweep,
        stability,
        verify,
        import_plan,
        analyze,
        fit,
        convert,
        doctor,
        prepare,
    ):
        app.command()(command)
    return app


def _show_warning(usual: Callable[..., None], message: Warning, kind: type, *place: object) -> None:
    print(f"swarmscope: note: {message}", file=sys.stderr) if kind is InputNote else usual(
        message, kind, *place
    )


def execute(arguments: list[str], open_window: WindowOpener) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # close movies and clusters properly
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a legacy code page into pipes and files, and a scenario must be UTF-8.
            stream.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="replace")
    try:
        with warnings.catch_warnings(action="default", category=InputNote):
            cast(Any, warnings).showwarning = partial(_show_warning, warnings.showwarning)
            return int(build(open_window)(arguments, prog_name="swarmscope", standalone_mode=False) or 0)
    except SystemExit as stop:
        return int(stop.code or 0)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        if usage := getattr(error, "format_message", None):  # Typer's class for these is private
            print(f"swarmscope: {in_plain_words(usage())}", file=sys.stderr)
            return 2
        if os.environ.get("SWARMSCOPE_DEBUG"):
            raise
        print(f"swarmscope: {plugins.explain(error)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
