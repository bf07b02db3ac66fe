"""Rain attenuation on a level path, by ITU-R P.838-3."""

from functools import lru_cache
from math import exp, log10
from typing import NamedTuple

from api_schemas.equipment import Polarisation


class Fit(NamedTuple):
    """A line plus bell curves, over the logarithm of the frequency."""

    slope: float
    offset: float
    heights: tuple[float, ...]
    centres: tuple[float, ...]
    widths: tuple[float, ...]

    def at(self, ghz: float) -> float:
        x = log10(max(ghz, 1))  # the fits begin at 1 GHz, where rain hardly matters
        bells = zip(self.heights, self.centres, self.widths, strict=True)
        return self.slope * x + self.offset + sum(a * exp(-(((x - b) / c) ** 2)) for a, b, c in bells)


LOG_K = {
    "horizontal": Fit(
        -0.18961,
        0.71147,
        (-5.33980, -0.35351, -0.23789, -0.94158),
        (-0.10008, 1.26970, 0.86036, 0.64552),
        (1.13098, 0.45400, 0.15354, 0.16817),
    ),
    "vertical": Fit(
        -0.16398,
        0.63297,
        (-3.80595, -3.44965, -0.39902, 0.50167),
        (0.56934, -0.22911, 0.73042, 1.07319),
        (0.81061, 0.51059, 0.11899, 0.27195),
    ),
}
ALPHA = {
    "horizontal": Fit(
        0.67849,
        -1.95537,
        (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
        (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
        (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    ),
    "vertical": Fit(
        -0.053739,
        0.83433,
        (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
        (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
        (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    ),
}


@lru_cache(1024)
def rain_db_per_km(mm_h: float, ghz: float, polarisation: Polarisation | None) -> float:
    """An unknown polarisation counts as horizontal, which as a rule suffers more."""
    plane = polarisation or "horizontal"
    return float(10 ** LOG_K[plane].at(ghz) * mm_h ** ALPHA[plane].at(ghz))
