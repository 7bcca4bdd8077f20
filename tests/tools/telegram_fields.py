"""Checks messages, a JSON list on stdin, against aiogram's model, and prints what that model can hold."""

import json
import sys

from aiogram.enums import MessageEntityType, RichBlockType, RichTextType
from aiogram.types import Message

for message in json.load(sys.stdin):
    Message.model_validate(message)
known = {
    "fields": [field.alias or name for name, field in Message.model_fields.items()],
    "entities": [kind.value for kind in MessageEntityType],
    "blocks": [kind.value for kind in RichBlockType],
    "spans": [kind.value for kind in RichTextType],
}
print(json.dumps(known))
