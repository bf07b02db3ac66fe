"""Arguments that several commands share."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from api_schemas import Network, network
from api_schemas.fields import Json
from api_schemas.importing import ImportOptions
from api_schemas.validation import validate

Algorithm = Annotated[network.Algorithm | None, typer.Option(help="Instead of the document's setting.")]
RateModel = Annotated[network.RateModel | None, typer.Option(help="Instead of the document's setting.")]
HopPenalty = Annotated[float | None, typer.Option(help="Instead of the document's setting.")]
Effort = Annotated[network.Effort | None, typer.Option(help="For rro-plus, instead of the document's setting.")]
Seed = Annotated[int | None, typer.Option(help="Instead of the document's setting.")]
Load = Annotated[float, typer.Option(help="The factor on every demand, in a simulation.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Port = Annotated[int, typer.Option(envvar="RRO_PORT", min=0, max=65535, help="0 takes any free port.")]


@dataclass
class File:
    """A command's FILE arguments and import options, which `importing.with_import_options` adds and gathers."""

    paths: list[Path]
    options: Json

    @property
    def stem(self) -> str:
        return self.paths[0].absolute().stem

    def load(self) -> Network:
        from controller.formats.importing import import_paths

        imported = import_paths(self.paths, validate(ImportOptions, self.options, "the options"))
        for note in imported.notes:
            print(f"warning: {note}", file=sys.stderr)
        return imported.document


def read_network(file: File, **settings: object) -> Network:
    """The file's network, with those settings that were given as options."""
    loaded = file.load()  # first, so that bad input is refused before Numba loads
    from controller.service.offline import with_settings

    return with_settings(loaded, {name: value for name, value in settings.items() if value is not None})
