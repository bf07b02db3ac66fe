"""The package as the Dockerfile installs and runs it: away from the checkout, read-only, and not as root."""

import json
import os
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
import trustme
import yaml

from tests.support.image import CHECKOUT, Image
from tests.support.server import Api, eventually


@pytest.fixture
def image():
    if os.geteuid() or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs root, to mount folders read-only and to change user")
    if subprocess.run(["sh", "-c", "/usr/bin/python3 -c 'import ensurepip, tomllib'"]).returncode:
        pytest.skip("needs the system's python3, 3.11 or later, and python3-venv")
    with tempfile.TemporaryDirectory() as root:  # only their owner can enter pytest's folders
        Path(root).chmod(0o755)
        yield Image(Path(root))


@contextmanager
def running(process):
    with process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(image, entry=True, **env):
    """The image's command, its port, and its health check."""
    env |= {"RRO_HOST": "127.0.0.1", "RRO_PORT": "0"}
    with running(image.start(env=env, entry=entry)) as server:
        line = server.stderr.readline()
        assert "Listening on" in line, line + server.stderr.read()
        env["RRO_PORT"] = port = re.search(r"127\.0\.0\.1:(\d+)", line)[1]
        yield server, port, lambda: image.run(*image.command("HEALTHCHECK"), env=env, entry=False).returncode == 0


def test_the_image(image):
    """One test, so that parallel workers do not each build it."""
    assert "Compiling" in image.build_log
    check_confinement(image)
    check_it_serves_the_compose_nodes_without_compiling(image)
    check_it_is_not_ready_while_compiling(image)
    check_health_over_tls(image)


def check_confinement(image):
    assert int(image.run("id", "-u").stdout) > 0
    assert "Read-only file system" in image.run("touch", image.moved("/opt/rro/file")).stderr
    found = image.run("python", "-c", "import controller; print(controller.__file__)").stdout
    assert found.startswith(image.moved("/opt/rro/"))
    refused = image.run("true", env={"RRO_TOKEN_FILE": "missing"})
    assert refused.returncode == 2 and "RRO_TOKEN_FILE names missing" in refused.stderr


def check_it_serves_the_compose_nodes_without_compiling(image):
    data = Path(image.settings["VOLUME"])
    (data / "backhaul.yaml").write_bytes((CHECKOUT / "examples/backhaul.yaml").read_bytes())
    routed = image.run("rro", "route", "backhaul.yaml", "--json")
    assert (json.loads(routed.stdout)["summary"]["routed"], routed.stderr) == (11, "")

    compose = image.moved((CHECKOUT / "docker/compose.yaml").read_text()).replace("$$", "$")
    services = yaml.safe_load(compose)["services"]
    for _ in ("first start", "restart"):
        made = image.run(*services["tokens"]["command"])
        assert made.returncode == 0, made.stderr
    token = image.run("rro", "token", "create", "--role", "admin").stdout.strip()

    with serving(image) as (server, port, healthy):
        eventually(healthy, timeout_s=120)
        url = f"http://127.0.0.1:{port}"
        put = image.run("rro", "put", "backhaul.yaml", env={"RRO_CONTROLLER": url, "RRO_TOKEN": token})
        assert put.returncode == 0, put.stderr
        api = Api(url, "backhaul", {"Authorization": f"Bearer {token}"})
        assert len(api.paths()) == 11
        assert httpx.get(url).headers["content-type"].startswith("text/html")
        command = [word.replace("http://controller:8000", url) for word in services["depot"]["command"]]
        with running(image.start(*command, env=services["depot"]["environment"])):
            eventually((data / "state.json").exists)
        assert {route["flow"] for route in json.loads((data / "state.json").read_text())["routes"]} == {
            "mill-down",
            "farm-down",
        }
        server.terminate()
        assert "Compiling" not in server.communicate(timeout=30)[1]
        assert server.returncode == 0
        assert not healthy()


def check_it_is_not_ready_while_compiling(image):
    with serving(image, entry=False) as (server, port, healthy):  # with no entry point, the cache is empty
        assert "Compiling" in server.stderr.readline()
        answers = [httpx.get(f"http://127.0.0.1:{port}/{check}", timeout=60) for check in ("healthz", "readyz")]
        assert [answer.status_code for answer in answers] == [200, 503]
        assert not healthy()


def check_health_over_tls(image):
    pem = Path(image.settings["VOLUME"], "server.pem")
    trustme.CA().issue_cert("rro.example.net").private_key_and_cert_chain_pem.write_to_path(pem)
    with serving(image, RRO_TLS_CERT=str(pem)) as (_, _, healthy):
        eventually(healthy, timeout_s=120)
