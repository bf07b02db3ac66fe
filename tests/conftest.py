"""Fixtures that all tests share."""

import os
import uuid
from contextlib import contextmanager

import pytest

from controller.node.mock import MockFleet
from tests.support.server import Api, ServerProcess


def pytest_sessionstart(session):
    """Compile the kernels once, before workers and servers would each do it."""
    if not hasattr(session.config, "workerinput") and not session.config.option.collectonly:
        from controller.routing.algorithms import warm_up

        warm_up()


def _forbid_skip_in_ci(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _forbid_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _forbid_skip_in_ci((yield))


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """`with new_database() as url`: the one source of empty databases."""

    @contextmanager
    def make():
        yield f"sqlite:///{tmp_path_factory.mktemp('database') / 'rro.db'}"

    return make


@pytest.fixture
def database_url(new_database):
    with new_database() as url:
        yield url


@pytest.fixture(scope="session")
def common_server(new_database):
    with new_database() as url, ServerProcess(url) as running:
        yield running


@pytest.fixture
def api(common_server):
    """A network name of this test's own on the common server. The network does not exist yet."""
    client = Api(common_server.url, f"test-{uuid.uuid4().hex}")
    yield client
    client.delete()  # or its retries would reach ports that later tests use


@pytest.fixture
def server(database_url):
    """A server that the test may kill and start again."""
    with ServerProcess(database_url) as running:
        yield running


@pytest.fixture
def fleet():
    with MockFleet() as running:
        yield running
