import json

import pytest
import yaml

import controller
from api_schemas import InputError
from tests.support.networks import cable, diamond, flow, random_network


@pytest.fixture
def load(tmp_path):
    def load(content, name="network.json"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return controller.load(tmp_path / name)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_and_yaml_give_what_was_written(load, encoding):
    document = random_network(1) | {"name": "Köln Süd"}
    assert load(json.dumps(document, ensure_ascii=False).encode(encoding)).entered() == document
    assert load(yaml.dump(document, allow_unicode=True).encode(encoding), "network.yaml").entered() == document


def test_ids_keep_their_text(load):
    network = load("nodes: [{id: NO}, {id: 007}, {id: 1.10}, {id: 12}, {id: 2024-01-01}]\nlinks: []", "n.yaml")
    assert [node.id for node in network.nodes] == ["NO", "007", "1.10", "12", "2024-01-01"]


@pytest.mark.parametrize(
    ("section", "item", "words"),
    [
        ("links", cable("x", "a", "nowhere"), ["link 'x'", "target", "'nowhere'"]),
        ("links", cable("ab", "a", "d"), ["link 'ab'", "id is repeated"]),
        ("links", cable("x", "a", "a"), ["link 'x'", "target"]),
        ("links", {"id": "x", "source": "a", "target": "d"}, ["link 'x'", "capacity_mbps is missing"]),
        ("links", cable("x", "a", "d", 0), ["link 'x'", "capacity_mbps must be greater than 0"]),
        ("links", cable("x", "a", "d", float("nan")), ["link 'x'", "capacity_mbps", "finite"]),
        ("links", cable("x", "a", "d", duplx="half"), ["link 'x'", "duplx", "did you mean 'duplex'"]),
        ("flows", flow("x", "a", "a"), ["flow 'x'", "destination"]),
        ("nodes", {"id": ".."}, ["node '..'", "id"]),
        ("interference", {"victim": "ab", "aggressor": "x", "power_dbm": -70}, ["interference[0]", "aggressor"]),
    ],
)
def test_a_fault_names_its_item_and_field(load, section, item, words):
    document = diamond()
    document.setdefault(section, []).append(item)
    with pytest.raises(InputError) as caught:
        load(json.dumps(document))
    [line] = caught.value.lines
    assert all(word in line for word in words), line


def test_faults_come_together_up_to_a_cap(load):
    document = diamond()
    document["links"] += [cable(f"x{i}", "a", "nowhere", -1) for i in range(20)]
    with pytest.raises(InputError) as caught:
        load(json.dumps(document))
    assert len(caught.value.faults) == 40
    document["links"] *= 3
    with pytest.raises(InputError, match="the first 50"):
        load(json.dumps(document))


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ('{"nodes": [', "n.json", "line 1"),
        ('{"nodes": [], "nodes": []}', "n.json", "given twice"),
        ("", "n.json", "empty"),
        ("[" * 100_000, "n.json", "nested"),
        ("nodes: [\n  {id: a", "n.yaml", "line"),
        ("a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)), "n.yaml", "aliases"),
    ],
    ids=range(6),
)
def test_broken_text_is_refused(load, content, name, words):
    with pytest.raises(InputError, match=words):
        load(content, name)
