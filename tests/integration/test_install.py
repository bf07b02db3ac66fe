"""The package as users get it: away from the checkout, read-only, and with nothing compiled yet."""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx

from tests.support.networks import diamond
from tests.support.server import eventually

CHECKOUT = Path(__file__).parents[2]


def test_a_read_only_wheel_compiles_once_serves_and_routes(tmp_path):
    site, pip = tmp_path / "site", [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, CHECKOUT], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    installed = set(site.rglob("*"))
    environment = os.environ | {"PYTHONPATH": str(site), "RRO_CACHE_DIR": str(tmp_path / "cache")}
    options = {"cwd": tmp_path, "env": environment, "text": True, "stderr": subprocess.PIPE}
    with subprocess.Popen([site / "bin/rro", "serve", "--port", "0"], **options) as server:
        try:
            url = "http://" + server.stderr.readline().split("http://")[1].split()[0].strip('",}')
            assert "Compiling" in server.stderr.readline()
            assert [httpx.get(f"{url}/{check}", timeout=60).status_code for check in ("healthz", "readyz")] == [
                200,
                503,
            ]
            eventually(lambda: httpx.get(f"{url}/readyz", timeout=60).is_success, timeout_s=300)
            assert httpx.put(f"{url}/v1/networks/n?wait=true", json=diamond(), timeout=60).json()["version"] == 1
        finally:
            server.terminate()
    (tmp_path / "n.json").write_text(json.dumps(diamond()))
    routed = subprocess.run([site / "bin/rro", "route", "n.json", "--json"], stdout=subprocess.PIPE, **options)
    assert (json.loads(routed.stdout)["summary"]["routed"], routed.stderr) == (2, "")
    assert set(site.rglob("*")) == installed  # root could have written
    subprocess.run(["chmod", "-R", "u+w", site], check=True)
