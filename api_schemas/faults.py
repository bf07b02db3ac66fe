"""What is wrong with some input, in words that name the item and the field."""

from collections.abc import Iterable
from itertools import islice

from pydantic import BaseModel, Field
from pydantic_core import PydanticCustomError

MAX_FAULTS = 50


class Fault(BaseModel):
    item: str | None = Field(None, examples=["link 'ab'"])
    field: str | None = Field(None, examples=["capacity_mbps"])
    message: str

    def __str__(self) -> str:
        what = f"{self.field} {self.message}" if self.field else self.message
        return f"{self.item}: {what}" if self.item else what


class InputError(ValueError):
    """Bad input. `faults` lists the first 50 things that are wrong with it."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        found = [Fault(message=faults)] if isinstance(faults, str) else list(islice(faults, MAX_FAULTS + 1))
        self.faults = found[:MAX_FAULTS]
        self.lines = [str(fault) for fault in self.faults]
        if len(found) > MAX_FAULTS:
            self.lines.append(f"there are more errors; these are the first {MAX_FAULTS}")
        super().__init__("\n".join(self.lines))


class LimitError(InputError):
    """Input that is past a stated limit."""


def refuse(faults: Iterable[Fault]) -> None:
    """Raise an InputError if there are any faults."""
    error = InputError(faults)
    if error.faults:
        raise error


def field_error(field: str, message: str) -> PydanticCustomError:
    """For a validator that compares fields, and has to say which one it blames."""
    return PydanticCustomError("field", "{message}", {"field": field, "message": message})


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = []
