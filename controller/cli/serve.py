import logging
from typing import Annotated

import typer

from controller.cli import options


def serve(
    host: Annotated[str, typer.Option(envvar="RRO_HOST", help="The address to listen on.")] = "127.0.0.1",
    port: options.Port = 8000,
    database: Annotated[str, typer.Option(envvar="RRO_DATABASE", help="Made if it is missing.")] = "sqlite:///rro.db",
    allow_unauthenticated: Annotated[
        bool,
        typer.Option(
            "--allow-unauthenticated",
            envvar="RRO_ALLOW_UNAUTHENTICATED",
            help="Listen beyond loopback, though anyone who reaches the port can then change routes.",
        ),
    ] = False,
    webhook_timeout_s: Annotated[
        float, typer.Option(envvar="RRO_WEBHOOK_TIMEOUT_S", min=0.01, help="How long a receiver may take to answer.")
    ] = 10,
) -> None:
    """Run the controller."""
    from controller.api.server import Server
    from controller.service.runtime import Options

    logging.getLogger("controller").setLevel(logging.INFO)
    Server(host, port, Options(database, webhook_timeout_s), allow_unauthenticated).serve_until_stopped()
