"""The `rro` command, and how errors become exit codes."""

import logging
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from api_schemas import InputError
from controller.cli import (
    backup,
    compare,
    demo,
    explain,
    export,
    node,
    remote,
    reproduce,
    route,
    serve,
    simulate,
    token,
    what_if,
)
from controller.cli.importing import import_files, with_import_options
from controller.store.errors import UnavailableError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    route.route,
    compare.compare,
    explain.explain,
    export.export,
    what_if.what_if,
    what_if.failures,
    simulate.simulate,
    simulate.sweep,
    serve.serve,
    demo.demo,
):
    app.command()(with_import_options(command))
app.command("import")(with_import_options(import_files))
app.command()(reproduce.reproduce)
app.command()(node.node)
app.add_typer(token.app, name="token")
for operation in (remote.put, remote.routes, remote.status, remote.link, backup.backup, backup.restore):
    app.command()(with_import_options(operation))


def _show_version(asked: bool) -> None:
    if asked:
        print(version("rro-controller"))
        raise typer.Exit


@app.callback()
def rro(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Interference-aware routing for radio networks."""


def main() -> None:
    logging.basicConfig(format="%(message)s")
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except InputError as error:
        print(*(f"error: {line}" for line in error.lines), sep="\n", file=sys.stderr)
        sys.exit(2)
    except (UnavailableError, OSError) as error:
        sys.exit(f"error: {error}")
