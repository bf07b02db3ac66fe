"""What each algorithm makes of a channel, for one flow. O(channels)."""

import numpy as np

from controller.routing.jit import inner, kernel
from controller.routing.kernels.arrays import Floats, Traffic
from controller.routing.kernels.traffic import offered_rate


@kernel
def published_weights(traffic: Traffic, demand: float, weight: Floats) -> None:
    """(Rmax - R) / (Rmax - Rmin) over the usable channels, and infinity on the others."""
    highest, lowest = 0.0, np.inf
    for channel in range(len(weight)):
        weight[channel] = rate = offered_rate(traffic, channel, demand)
        highest, lowest = max(highest, rate), min(lowest, rate if rate > 0 else np.inf)
    # Equal rates can differ by rounding, and must not be stretched to a weight of 1.
    scale = 1 / (highest - lowest) if highest - lowest > 1e-12 * highest else 0.0
    for channel in range(len(weight)):
        weight[channel] = (highest - weight[channel]) * scale if weight[channel] > 0 else np.inf


@inner
def level_weights(traffic: Traffic, weight: Floats) -> None:
    for channel in range(len(weight)):
        weight[channel] = 0.0 if traffic.capacity[channel] > 0 else np.inf
