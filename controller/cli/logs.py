"""The server's log: one line an event, as text or JSON. Pass an event's fields as `extra`."""

import json
import logging
import re
from datetime import UTC, datetime
from typing import Literal

from api_schemas.fields import Json

LogFormat = Literal["text", "json"]
_NOT_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
# Nothing logs a secret on purpose. This is for one that an exception quotes, or that a user puts in a path.
_SECRETS = re.compile(r"(whsec_|\brro_(?=[\w-]{30})|\b[Bb]earer )[\w+/=%-]+|(://)[^/\s]+(?=@)")
_PLAIN = re.compile(r"[\w./:%-]+", re.ASCII)


def configure(log_format: LogFormat) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines() if log_format == "json" else TextLines())
    logging.basicConfig(handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("controller").setLevel(logging.INFO)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.event(record))

    def event(self, record: logging.LogRecord) -> Json:
        event = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        event |= {name: value for name, value in vars(record).items() if name not in _NOT_FIELDS and name not in event}
        if record.exc_info:
            event["exception"] = self.formatException(record.exc_info)
        return {name: _without_secrets(value) for name, value in event.items()}


class TextLines(JsonLines):
    def format(self, record: logging.LogRecord) -> str:
        event = self.event(record)
        start = [event.pop("time"), event.pop("level").upper(), event.pop("message")]
        line = " ".join([*start, *(f"{name}={_quoted(value)}" for name, value in event.items())])
        return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def _without_secrets(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    return _SECRETS.sub(r"\1\2[hidden]", str(value))


def _quoted(value: object) -> str:
    return value if isinstance(value, str) and _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
