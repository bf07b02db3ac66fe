"""`rro import`, and the import options that every command with a FILE shares."""

import inspect
import json
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from api_schemas import InputError
from api_schemas.importing import ImportOptions
from controller.cli import options

PANEL = "Reading other formats"


def import_files(
    file: options.File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Instead of standard output. YAML if it is named so.")
    ] = None,
) -> None:
    """Turn spreadsheets and other tools' files into a network document."""
    if output and output.exists() and any(path.exists() and output.samefile(path) for path in file.paths):
        raise InputError(f"--output {output} is one of the files to read; name another")
    document = file.load().entered()
    if output and output.suffix.lower() in (".yaml", ".yml"):
        from controller.formats.yaml_text import dump_yaml

        output.write_text(dump_yaml(document), encoding="utf-8")
    elif output:
        output.write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    else:
        print(json.dumps(document, indent=2))


def with_import_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer a parameter `file: options.File` as paths and one option for each import option.

    An option that the command has itself, such as --seed, serves both.
    """
    own = inspect.signature(command).parameters
    if "file" not in own or own["file"].annotation is not options.File:
        return command

    @wraps(command)
    def run(file: list[Path], **given: Any) -> None:
        chosen = {name: given[name] for name in ImportOptions.model_fields if given[name] is not None}
        command(options.File(file, chosen), **{name: value for name, value in given.items() if name in own})

    paths = typer.Argument(metavar="FILE...", help="A network document, or tables or other formats: files or a folder.")
    parameters = [
        each.replace(annotation=Annotated[list[Path], paths]) if each.name == "file" else each for each in own.values()
    ]
    parameters += [_option(name) for name in ImportOptions.model_fields if name not in own]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _option(name: str) -> inspect.Parameter:
    field = ImportOptions.model_fields[name]
    kind: Any = field.annotation
    option = typer.Option(help=field.description, rich_help_panel=PANEL)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )
