"""The project's own format: a document in JSON or YAML."""

from os import PathLike
from pathlib import Path
from typing import Any

from api_schemas import InputError, Network
from api_schemas.validation import validate_network
from controller.formats.json_text import parse_json
from controller.formats.text import decode
from controller.formats.yaml_text import parse_yaml


def parse(content: bytes, *, yaml: bool = False) -> Any:
    """JSON or YAML as plain data. What opens like JSON is held to JSON's rules, unless `yaml` is set."""
    text = decode(content)
    if not text.strip():
        raise InputError("the document is empty")
    return parse_json(text) if not yaml and text.lstrip()[0] in "{[" else parse_yaml(text)


def load(path: str | PathLike[str]) -> Network:
    """Read a network document. Raises InputError, with every fault in it."""
    file = Path(path)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    return validate_network(parse(content, yaml=file.suffix.lower() in (".yaml", ".yml")))
