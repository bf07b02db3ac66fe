"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from api_schemas import Network, network

File = Annotated[Path, typer.Argument(metavar="FILE", help="A network document, in JSON or YAML.")]
Algorithm = Annotated[network.Algorithm | None, typer.Option(help="Instead of the document's setting.")]
RateModel = Annotated[network.RateModel | None, typer.Option(help="Instead of the document's setting.")]
HopPenalty = Annotated[float | None, typer.Option(help="Instead of the document's setting.")]
Effort = Annotated[network.Effort | None, typer.Option(help="For rro-plus, instead of the document's setting.")]
Seed = Annotated[int | None, typer.Option(help="Instead of the document's setting.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Port = Annotated[int, typer.Option(envvar="RRO_PORT", min=0, max=65535, help="0 takes any free port.")]


def read_network(file: Path, **settings: object) -> Network:
    """The file's network, with those settings that were given as options."""
    from controller.formats.document import load

    loaded = load(file)  # first, so that bad input is refused before Numba loads
    from controller.service.offline import with_settings

    return with_settings(loaded, {name: value for name, value in settings.items() if value is not None})
