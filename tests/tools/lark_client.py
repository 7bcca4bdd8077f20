"""Connects the official Feishu client to the double, and prints each event that it understood."""

import sys
from typing import Any

import lark_oapi as lark  # type: ignore[import-untyped]
from lark_oapi.event.callback.model.p2_card_action_trigger import (  # type: ignore[import-untyped]
    P2CardActionTriggerResponse,
)


def on_message(data: Any) -> None:
    print("message", data.event.message.content, flush=True)


def on_press(data: Any) -> Any:
    return P2CardActionTriggerResponse({"toast": {"type": "info", "content": data.event.action.value["token"]}})


url, app_id, secret = sys.argv[1:]
builder = lark.EventDispatcherHandler.builder("", "")
handler = builder.register_p2_im_message_receive_v1(on_message).register_p2_card_action_trigger(on_press).build()
lark.ws.Client(app_id, secret, event_handler=handler, domain=url).start()
