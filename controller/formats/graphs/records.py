"""Checks on the shape of another tool's records."""

from typing import Any

from api_schemas import InputError
from api_schemas.fields import Json, check_id


def records(owner: Json, key: str) -> list[Json]:
    found = owner.get(key)
    if found is None:
        return []
    if not isinstance(found, list):
        raise InputError(f"{key} must be a list")
    for index, record in enumerate(found):
        if not isinstance(record, dict):
            raise InputError(f"{key}[{index}] must be an object")
    return found


def take_id(record: Json, key: str, where: str) -> str:
    """Remove an id from the record, and return its text."""
    if record.get(key) is None:
        raise InputError(f"{where}: {key} is missing")
    try:
        return check_id(record.pop(key))
    except ValueError as error:
        raise InputError(f"{where}: {key} {error}") from None


def as_number(value: Any) -> float | None:
    """The finite number that a value is or spells."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if number - number == 0 and not isinstance(value, bool) else None


def labelled(item: Json, labels: Json) -> Json:
    return item | {"labels": labels} if labels else item
