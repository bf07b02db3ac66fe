"""Each algorithm's aim as a weight and a cost on every channel, for `choose_path`. O(channels)."""

from controller.routing.jit import inner
from controller.routing.kernels.arrays import IMA, OSPF, Net, Search, Traffic
from controller.routing.kernels.weights import level_weights, published_weights

TIE_BREAK = 1e-10  # the least cost of a hop, so that the shorter of two equal paths wins


@inner
def weigh(net: Net, traffic: Traffic, search: Search, flow: int, method: int) -> None:
    hop_cost = 1.0 if method == OSPF else TIE_BREAK
    if method in (OSPF, IMA):
        level_weights(traffic, search.weight)
    else:
        published_weights(traffic, net.flows[flow].demand, search.weight)
        hop_cost = max(hop_cost, net.flows[flow].hop_penalty)
    for channel in range(len(search.cost)):
        search.cost[channel] = hop_cost
        if method == IMA and net.channels[channel].noise > 0:
            search.cost[channel] += max(traffic.interference[channel], 0.0) / net.channels[channel].noise
