import sys
from pathlib import Path
from typing import Annotated

import typer

from api_schemas import InputError
from api_schemas.routes import ExportFormat
from controller.cli import options
from controller.cli.progress import progress


def export(
    file: options.File,
    format: Annotated[ExportFormat | None, typer.Option(help="By default, what the output's suffix says.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Instead of standard output.")] = None,
    algorithm: options.Algorithm = None,
    rate_model: options.RateModel = None,
    hop_penalty: options.HopPenalty = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
) -> None:
    """Route a file, and write the routes as CSV, or the network with them as NetJSON, GeoJSON or GraphML."""
    from controller.formats.writers import WRITERS, format_of

    format = format or format_of(output)
    if output and output.exists() and any(path.exists() and output.samefile(path) for path in file.paths):
        raise InputError(f"--output {output} is one of the files to read; name another")
    network = options.read_network(
        file, algorithm=algorithm, rate_model=rate_model, hop_penalty=hop_penalty, effort=effort, seed=seed
    )
    from controller.service import offline

    with progress("Routing") as watch:
        table = offline.route(network, watch)
    content = WRITERS[format].write(network.entered(), table)
    if format == "geojson" and (unplaced := sum(node.lat is None for node in network.nodes)):
        print(f"warning: nodes with no position have no geometry, nor do their links: {unplaced:,}", file=sys.stderr)
    (output.write_bytes if output else sys.stdout.buffer.write)(content)
