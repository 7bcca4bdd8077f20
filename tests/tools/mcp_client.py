"""Calls tools with the official MCP client. A job comes as JSON on stdin, and each result is a JSON line.

SIGUSR1 cancels the call that is under way.
"""

import asyncio
import json
import os
import signal
import sys
from typing import Any

import httpx2
from mcp import Client, MCPError, StdioServerParameters
from mcp.client.streamable_http import streamable_http_client


def say(line: object) -> None:
    print(json.dumps(line), flush=True)


def connect(job: dict[str, Any]) -> Client:
    if "url" in job:
        http = httpx2.AsyncClient(headers={"Authorization": f"Bearer {job['token']}"}, timeout=300, trust_env=False)
        return Client(streamable_http_client(job["url"], http_client=http), mode=job["mode"])
    return Client(StdioServerParameters(command=job["program"], args=["mcp"], env=dict(os.environ)), mode=job["mode"])


async def call(client: Client, name: str, arguments: dict[str, Any]) -> dict[str, Any]:
    task = asyncio.create_task(client.call_tool(name, arguments))
    asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, task.cancel)
    try:
        result = await task
    except asyncio.CancelledError:
        return {"cancelled": True}
    except MCPError as error:
        return {"failed": True, "text": str(error)}
    text = "".join(block.text for block in result.content if block.type == "text")
    return {"failed": bool(result.is_error), "text": text, "data": result.structured_content}


async def main(job: dict[str, Any]) -> None:
    async with connect(job) as client:
        say({"version": client.protocol_version, "tools": [tool.name for tool in (await client.list_tools()).tools]})
        for name, arguments in job["calls"]:
            say(await call(client, name, arguments))


asyncio.run(main(json.load(sys.stdin)))
