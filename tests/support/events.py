"""A client of a network's event stream."""

import json
from contextlib import contextmanager

import httpx


@contextmanager
def listening(api, last_id=None):
    def events(lines):
        fields = {}
        for line in lines:
            if line:
                fields.update([line.split(": ", 1)])
            elif "event" in fields:
                yield fields.pop("event"), fields["id"], json.loads(fields["data"])

    url, headers = f"{api.url}/v1/networks/{api.network}/events", {"Last-Event-ID": last_id} if last_id else {}
    with httpx.stream("GET", url, headers=headers, timeout=30, trust_env=False) as response:
        yield events(response.iter_lines())
