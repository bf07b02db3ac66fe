from controller.cli import options
from controller.cli.output import print_json, print_routes
from controller.cli.progress import progress


def route(
    file: options.File,
    algorithm: options.Algorithm = None,
    rate_model: options.RateModel = None,
    hop_penalty: options.HopPenalty = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
) -> None:
    """Route a file's flows, with no server."""
    network = options.read_network(
        file, algorithm=algorithm, rate_model=rate_model, hop_penalty=hop_penalty, effort=effort, seed=seed
    )
    from controller.service import offline

    with progress("Routing") as watch:
        table = offline.route(network, watch)
    (print_json if as_json else print_routes)(table)
