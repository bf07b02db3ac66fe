"""Radio networks laid out in kilometres, near the point where the equator meets the prime meridian."""

import math

KM_PER_DEGREE = 6371.0088 * math.pi / 180


def site(name, east_km, north_km, **more):
    return {"id": name, "lat": north_km / KM_PER_DEGREE, "lon": east_km / KM_PER_DEGREE} | more


def hop(name, **more):
    """Between the two nodes that the name's first letters spell."""
    equipment = {"frequency_ghz": 18, "bandwidth_mhz": 56, "tx_power_dbm": 20, "antenna_gain_dbi": 38}
    link = {"id": name, "source": name[0], "target": name[1]} | equipment | more
    return {field: value for field, value in link.items() if value is not None}


def side_by_side(ab=None, cd=None, **more):
    """Two links of 10 km to the east, 1 km apart."""
    return {
        "nodes": [site("a", 0, 0), site("b", 10, 0), site("c", 0, 1), site("d", 10, 1)],
        "links": [hop("ab", **ab or {}), hop("cd", **cd or {})],
        "flows": [{"id": "one", "source": "a", "destination": "b"}, {"id": "two", "source": "c", "destination": "d"}],
    } | more
