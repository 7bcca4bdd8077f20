"""Checks recorded Bot API calls, a JSON list of [method, body] on stdin, against aiogram's models."""

import json
import sys
from collections.abc import Iterator

import aiogram.methods
from pydantic import BaseModel


def unknown_fields(value: object) -> Iterator[str]:
    """aiogram accepts a misspelt field, and keeps it in model_extra."""
    if isinstance(value, BaseModel):
        yield from value.model_extra or {}
        for name in type(value).model_fields:
            yield from unknown_fields(getattr(value, name))
    elif isinstance(value, list):
        for item in value:
            yield from unknown_fields(item)


calls = json.load(sys.stdin)
for method, body in calls:
    unknown = list(unknown_fields(getattr(aiogram.methods, method).model_validate(body)))
    if unknown:
        sys.exit(f"{method} has unknown fields {unknown}: {body}")
print(len(calls))
