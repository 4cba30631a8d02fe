"""The bottleneck algorithm behind PeMS, written plainly, to compare with.

Chen, Skabardonis and Varaiya, "Systematic identification of freeway bottlenecks", 2004. It takes speeds in
mph and counts, every five minutes, and distances in miles. Speeds under 3 mph count as 3, as in ours.
"""

import numpy as np
import pandas as pd


def published_bottlenecks(data):
    """The delay in vehicle-hours of each station that heads a sustained queue, the worst first."""
    speeds, flows = (data.values[:, :, data.features.index(name)] for name in ("speed", "flow"))
    delays = {}
    for carriageway in range(len(data.roads.names)):
        road = data.roads.along(carriageway)
        speed, miles = speeds[:, road], data.roads.position[road]
        lost = data.roads.length[road] * flows[:, road] * (1 / np.maximum(speed, 3) - 1 / 60)
        active = np.zeros(speed.shape, bool)
        for t, i in np.argwhere(speed < 40):
            active[t, i] = _is_active(speed[t], miles, i)
        active[:, :-1] &= ~active[:, 1:]  # one rise in speed is one bottleneck
        sustained = _sustained(active)
        for t, head in np.argwhere(sustained):
            i = head
            while i >= 0 and speed[t, i] < 40 and (i == head or not sustained[t, i]):
                node = data.nodes[road[head]]
                delays[node] = delays.get(node, 0) + np.nan_to_num(lost[t, i])
                i -= 1
    return pd.Series(delays, dtype=float).sort_values(ascending=False)


def _is_active(speed, miles, i):
    """The speed rises all the way to a station under two miles on, by more than 20 mph."""
    for j in range(i + 1, len(speed)):
        if miles[j] - miles[i] >= 2 or not speed[j] > speed[j - 1]:
            return False
        if speed[j] - speed[i] > 20:
            return True
    return False


def _sustained(active):
    """The periods in any seven in a row of which five are active."""
    sustained = np.zeros_like(active)
    for t in range(len(active) - 6):
        sustained[t : t + 7] |= active[t : t + 7].sum(axis=0) >= 5
    return sustained


def held(data, wanted, found):
    """How many of the `wanted` stations have one of those `found` within a mile on their carriageway."""
    wanted, found = (pd.Index(data.nodes).get_indexer(list(nodes)) for nodes in (wanted, found))
    same_road = data.roads.carriageway[wanted, None] == data.roads.carriageway[found]
    near = abs(data.roads.position[wanted, None] - data.roads.position[found]) <= 1
    return int((same_road & near).any(axis=1).sum())
