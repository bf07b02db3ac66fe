"""The project's own format: a document in JSON or YAML."""

from typing import Any

from api_schemas import InputError
from controller.formats.json_text import parse_json
from controller.formats.text import decode
from controller.formats.yaml_text import parse_yaml


def parse(content: bytes, *, yaml: bool = False) -> Any:
    """JSON or YAML as plain data. What opens like JSON is held to JSON's rules, unless `yaml` is set."""
    return parse_text(decode(content), yaml=yaml)


def parse_text(text: str, *, yaml: bool = False) -> Any:
    if not text.strip():
        raise InputError("the document is empty")
    return parse_json(text) if not yaml and text.lstrip()[0] in "{[" else parse_yaml(text)
