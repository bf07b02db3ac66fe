"""Public networks and an independent scorer, which are kept beside the checkout and not in it."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the public test data in ../shared")


def shared_network(name):
    """A real network by name, or a made one by its arguments, such as `mesh 200 400 --seed 1`."""
    if " " not in name:
        return json.loads((SHARED / "networks" / f"{name.removesuffix('.json')}.json").read_bytes())
    return json.loads(subprocess.check_output([sys.executable, SHARED / "tools/make_network.py", *name.split()]))


def independent_score(document, table):
    """Raises ValueError if the table is wrong."""
    return runpy.run_path(str(SHARED / "tools/score.py"))["score"](document, table)
