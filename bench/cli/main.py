"""The `bench` command: its subcommands, its messages and its exit status."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

import bench
from bench.allocator import reuse_memory
from bench.cli import (
    audit,
    cache,
    compare,
    data,
    features,
    listing,
    model,
    plugin,
    report,
    run,
    show,
    stats,
    study,
    track,
    ui,
)
from bench.cli.flags import expand_flags
from bench.cli.interruption import calm_interruption
from bench.cli.usage import PlainCommand, PlainGroup, explain_usage, is_usage_error
from bench.errors import BenchError, describe

USER_ERROR = 2
app = typer.Typer(
    name="bench",
    cls=PlainGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "audit": audit.audit,
    "study": study.study,
    "compare": compare.compare,
    "report": report.report,
    "train": model.train,
    "predict": model.predict,
    "explain": model.explain,
    "title": run.title,
    "stats": stats.stats,
    "features": features.features,
    "list": listing.list_plugins,
    "show": show.show,
    "ui": ui.ui,
    "track": track.track,
    "cache": cache.cache,
}
for _name, _command in COMMANDS.items():
    app.command(_name)(expand_flags(_command))
app.add_typer(data.app, name="data", cls=PlainGroup)
app.add_typer(plugin.app, name="plugin", cls=PlainGroup)
for _group in (app, data.app, plugin.app):
    for _registered in _group.registered_commands:
        _registered.cls = PlainCommand


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bench {bench.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    debug: Annotated[
        bool, typer.Option("--debug", help="Show tracebacks. Works anywhere on the line.")
    ] = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A benchmark for detecting depression from EEG.

    Try: `bench run --dataset simulated --features hjorth,entropy --clf knn`
    """


class _StandardError(logging.Handler):
    """Looks the stream up each time, because a progress bar swaps it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " * (record.levelno >= logging.WARNING)
        _tell(prefix + record.getMessage())


def _tell(message: str) -> None:
    # Messages quote names from files, which must not drive the terminal.
    print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. A user's mistake gives one message and exit status 2."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # the process is ours: collect less while importing, and not at exit
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
        reuse_memory()
    debug = "--debug" in words
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal keeps its own encoding. A file or a pipe gets the same bytes everywhere.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    log = logging.getLogger("bench")
    handler = _StandardError()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        with calm_interruption():
            line = [word for word in words if word != "--debug"]
            about = {"owns_process": arguments is None}
            sys.exit(app(line, prog_name="bench", standalone_mode=False, obj=about) or 0)
    except Exception as error:
        if is_usage_error(error):
            if message := explain_usage(error):
                _tell(f"error: {message}")
            sys.exit(USER_ERROR)
        if debug:
            raise
        if isinstance(error, BenchError | OSError):
            _tell(f"error: {describe(error)}")
            sys.exit(USER_ERROR)
        _tell(f"error: unexpected {describe(error)}\n--debug shows where it arose.")
        sys.exit(1)
    finally:
        log.removeHandler(handler)
        log.propagate = True
