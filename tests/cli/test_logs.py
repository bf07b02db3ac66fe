"""What users write stays inside its own line and field."""

import json
import logging

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from controller.cli.logs import JsonLines, TextLines


def record(text):
    error = ValueError(text)
    return logging.makeLogRecord(
        {"msg": "%s", "args": (text,), "levelname": "INFO", "network": text, "exc_info": (ValueError, error, None)}
    )


@settings(derandomize=True, deadline=None)
@given(st.text())
@example('a\n2026-01-01 INFO forged\r\x1b[2K\u2028\x85" status=200')
def test_an_event_is_one_line(text):
    assert TextLines().format(record(text)).isprintable()
    line = JsonLines().format(record(text))
    assert len(line.splitlines()) == 1
    assert json.loads(line)["network"] == text


def test_a_field_cannot_pose_as_two():
    assert ' network="a\\" status=200" ' in TextLines().format(record('a" status=200'))


@pytest.mark.parametrize(
    "text", ["whsec_hush+/=", "whsec_a%2Bhush", "Bearer hush", "http://me:hush@host/", "rro_" + "hush" * 10]
)
def test_secrets_are_hidden(text):
    for lines in (TextLines(), JsonLines()):
        assert "hush" not in lines.format(record(text))
