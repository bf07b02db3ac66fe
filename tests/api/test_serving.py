"""The server as a process: starting, stopping, health and its own documentation."""

import json
import re
from urllib.parse import urlsplit

import httpx
import pytest

from api_schemas import InputError
from controller.api.server import Server
from controller.service.runtime import Options
from tests.support.server import rro


def test_health(common_server):
    assert common_server.url.startswith("http://127.0.0.1:")
    assert httpx.get(f"{common_server.url}/healthz").json() == {"status": "alive"}
    assert httpx.get(f"{common_server.url}/readyz").json() == {"status": "ready"}


def test_the_docs_page_needs_no_other_host(common_server):
    page = httpx.get(f"{common_server.url}/docs")
    assets = [page.url.join(link) for link in re.findall(r'(?:src|href)="([^"]+)"', page.text)]
    assert {asset.netloc for asset in assets} == {page.url.netloc}
    assert {httpx.get(asset).status_code for asset in assets} == {200}


def test_openapi_defines_every_schema_that_it_names(common_server):
    document = httpx.get(f"{common_server.url}/openapi.json").json()
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert {"Network", "RouteTable", "Problem"} <= named <= set(document["components"]["schemas"])


def test_it_refuses_to_listen_beyond_loopback_unasked(database_url):
    # Never run, so that it would serve nobody even if the check failed.
    with pytest.raises(InputError, match="--allow-unauthenticated"):
        Server("0.0.0.0", 0, Options(database_url))


def test_a_port_in_use_is_explained(common_server, database_url):
    port = urlsplit(common_server.url).port
    result = rro("serve", "--port", port, "--database", database_url, timeout=60)
    assert result.returncode == 1
    assert str(port) in result.stderr
    assert "Traceback" not in result.stderr
