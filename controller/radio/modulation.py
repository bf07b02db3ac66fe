"""Modulation tables: the document's own, and the presets. docs/radio.md gives their sources."""

from collections.abc import Sequence

from api_schemas import Network
from api_schemas.equipment import Step


def _per_hertz(bandwidth_mhz: float, sinr_db: Sequence[float], mbps: Sequence[float]) -> list[Step]:
    return [Step(sinr_db=sinr, bits_per_hz=rate / bandwidth_mhz) for sinr, rate in zip(sinr_db, mbps, strict=True)]


PRESETS = {
    "microwave": _per_hertz(
        56,
        (8.5, 15, 18.5, 21.5, 24.5, 27.5, 30.5, 34, 37, 41),
        (83.5, 164.5, 205.5, 262, 311, 358.5, 399.5, 446, 468, 511.5),
    ),
    "5ghz": _per_hertz(40, (4, 7, 9, 12, 16, 20, 21, 22, 27, 29), (13.5, 27, 40.5, 54, 81, 108, 121.5, 135, 162, 180)),
    "60ghz": _per_hertz(
        2160, (4.5, 5, 5.5, 7.5, 9, 12, 14, 16, 18), (67.5, 115, 260, 452.5, 645, 741.25, 1030, 1415, 1800)
    ),
}
PRESETS["60ghz"] = [Step(sinr_db=s.sinr_db, capacity_mbps=round(s.rate * 2160, 2)) for s in PRESETS["60ghz"]]


def steps_of(network: Network, name: str) -> Sequence[Step]:
    """The steps that carry something, by rising SINR. A table in the document wins over a preset of its name."""
    steps = network.modulations.get(name) or PRESETS[name]
    return sorted((step for step in steps if step.rate), key=lambda step: step.sinr_db)
