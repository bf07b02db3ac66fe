from api_schemas.analysis import Comparison, Contender
from controller.cli import options
from controller.cli.output import print_json, print_table, rate
from controller.cli.progress import progress

COLUMNS = ["Algorithm", ">Routed", ">Mean Mbit/s", ">Worst", ">Fairness", ">Utility", ">Hops", ">Demands met", ">ms"]


def compare(
    file: options.File,
    rate_model: options.RateModel = None,
    hop_penalty: options.HopPenalty = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
) -> None:
    """Route a file with every algorithm, and set the results side by side."""
    network = options.read_network(file, rate_model=rate_model, hop_penalty=hop_penalty, effort=effort, seed=seed)
    from controller.service import offline_analysis

    with progress("Routing") as watch:
        comparison = offline_analysis.compare(network, watch)
    (print_json if as_json else _print_comparison)(comparison)


def _print_comparison(comparison: Comparison) -> None:
    print_table(COLUMNS, map(_row, comparison.algorithms))


def _row(contender: Contender) -> list[str]:
    summary = contender.summary
    flows = summary.routed + summary.unrouted
    return [
        contender.algorithm,
        f"{summary.routed}/{flows}",
        rate(summary.mean_rate_mbps),
        rate(summary.min_rate_mbps),
        f"{summary.fairness:.3f}",
        f"{summary.utility:.3f}",
        f"{summary.mean_hops:.2f}",
        f"{contender.demands_met}/{flows}",
        f"{summary.compute_ms:.1f}",
    ]
