import json
import math

import pytest

from api_schemas import InputError
from api_schemas.validation import validate_network
from tests.support.radios import hop, side_by_side
from tests.support.server import rro

RAIN_DB = 32.6764  # itur: 42 mm/h on 10 km at 18 GHz, vertical


def sinr_db(table):
    return [10 * math.log10(2 ** (route["rate_mbps"] / 56) - 1) for route in table["routes"]]


def test_moving_and_retuning_change_the_rates_and_nothing_derived_is_stored(api):
    document = side_by_side({"antenna": "dish", "antenna_gain_dbi": None}, antennas={"dish": {"gain_dbi": 38}})
    near = sinr_db(api.load(document))[0]
    assert api.read() == document
    api.write("PATCH", "nodes", "c", json={"lat": 0.03})
    apart = sinr_db(api.read("routes"))[0]
    api.write("PATCH", "links", "cd", json={"frequency_ghz": 19, "antenna": "dish", "antenna_gain_dbi": None})
    assert near + 1 < apart < sinr_db(api.read("routes"))[0] == pytest.approx(-42.15 + 89.49, abs=0.06)


@pytest.mark.parametrize(
    ("section", "name", "patch", "words"),
    [
        ("nodes", "a", {"lat": None, "lon": None}, "link 'ab': distance_km is missing, and node 'a' has no position"),
        ("links", "ab", {"modulation": "fast"}, "link 'ab': modulation names 'fast'"),
        ("links", "ab", {"reverse": {"antenna": "horn"}}, "link 'ab': reverse.antenna names 'horn'"),
        ("links", "ab", {"tx_power_dbm": None}, "link 'ab': capacity_mbps is missing: give it, or else tx_power_dbm"),
        ("links", "ab", {"antenna": "horn"}, "link 'ab': antenna_gain_dbi cannot be given with antenna"),
    ],
)
def test_a_fault_names_the_link_in_a_write_a_what_if_and_a_document(api, section, name, patch, words):
    api.load(document := side_by_side())
    written = api.request("PATCH", section, name, json=patch)
    for answer in (written, api.post("what-if", json={section: [{"id": name} | patch]})):
        assert answer.is_client_error
        assert words in answer.text
    assert api.read() == document
    document[section][0] |= patch
    with pytest.raises(InputError, match=words):
        validate_network(document)


def test_fades_and_rain_add_up_on_derived_and_measured_signals(api):
    upright = {"polarisation": "vertical"}
    document = side_by_side(upright, upright | {"reverse": {"signal_dbm": -50}})
    document["flows"].append({"id": "back", "source": "d", "destination": "c"})
    before = sinr_db(api.load(document))
    forecast = api.post("what-if", json={"rain_mm_h": 42, "links": [{"id": "ab", "fade_db": 3}]}).json()
    lost = [old - new for old, new in zip(before, sinr_db(forecast), strict=True)]
    assert (lost, forecast["unfaded"]) == (pytest.approx([RAIN_DB + 3, RAIN_DB, RAIN_DB], abs=0.01), [])


def test_the_command_says_which_links_the_rain_left_out(tmp_path):
    document = side_by_side(cd={"frequency_ghz": None, "signal_dbm": -50, "noise_dbm": -90})
    document["nodes"].append({"id": "e"})
    document["links"] += [hop("de", signal_dbm=-50), hop("ce", capacity_mbps=10)]
    (file := tmp_path / "wet.json").write_text(json.dumps(document))
    done = rro("what-if", file, "--rain", 42, "--json")
    assert [each["flow"] for each in json.loads(done.stdout)["changes"]] == ["one"]
    assert all(words in done.stderr for words in ("no frequency: cd", "no length: de", "fixed capacity: ce"))
    assert rro("what-if", file, "--rain", -1).returncode == 2
