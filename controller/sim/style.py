"""What all figures share. Markers and line styles tell the algorithms apart without colour."""

from typing import Any

from api_schemas import InputError

STYLES: dict[str, dict[str, Any]] = {
    "rro-plus": {"color": "#0072b2", "marker": "o", "linestyle": "-"},
    "rro": {"color": "#009e73", "marker": "s", "linestyle": "--"},
    "rro-paper": {"color": "#000000", "marker": "x", "linestyle": ":"},
    "ima": {"color": "#d55e00", "marker": "^", "linestyle": "-."},
    "ospf": {"color": "#cc79a7", "marker": "D", "linestyle": (0, (6, 3))},
    "rga": {"color": "#767676", "marker": "v", "linestyle": (0, (3, 1, 1, 1, 1, 1))},
}


def new_figure(rows: int = 1, columns: int = 1, **options: Any) -> tuple[Any, Any]:
    """A figure and its two-dimensional array of axes."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("figures need matplotlib: pip install 'rro-controller[plots]'") from None
    figure = Figure(options.pop("figsize", (4.6 * columns, 3.5 * rows)), options.pop("dpi", 110), **options)
    figure.set_layout_engine("constrained")
    axes = figure.subplots(rows, columns, squeeze=False)
    for each in axes.flat:
        each.grid(alpha=0.3)
        each.set_axisbelow(True)
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes
