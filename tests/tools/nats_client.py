"""An independent NATS client, for the tests of what a broker's admin and a member can do there.

nats_client.py record URL FILE                    write down every message, until killed
nats_client.py replay URL FILE                    send those again: whole, bent, forged and on each other's subjects
nats_client.py try URL USER PASSWORD SUBJECT...   print what that login is refused
"""

import asyncio
import json
import ssl
import sys
from pathlib import Path

import nats
from nats.aio.msg import Msg


def append(file: str, line: str) -> None:
    with Path(file).open("a") as lines:
        lines.write(line + "\n")


async def record(url: str, file: str) -> None:
    async def note(message: Msg) -> None:
        append(file, json.dumps([message.subject, message.data.hex()]))

    client = await nats.connect(url)
    await client.subscribe(">", cb=note)
    await client.flush()
    print("recording", flush=True)
    await asyncio.Event().wait()


async def replay(url: str, file: str) -> None:
    lines = [json.loads(line) for line in Path(file).read_text().splitlines()]
    seen = [(subject, bytes.fromhex(data)) for subject, data in lines if subject.startswith("hailer.") and data]
    subjects = {subject for subject, _ in seen if ".inbox." not in subject}
    seen = [(subject, data) for subject, data in seen if subject in subjects]
    forged = json.dumps({"number": 2**60, "after": 0, "load": {"here": {"decide": "allow"}}}).encode()
    client = await nats.connect(url)
    for subject, data in seen + seen[::-1]:
        await client.publish(subject, data)
        await client.publish(subject, data[:-1] + bytes([data[-1] ^ 1]))
        # Slower than a reader's own limit, so that none is dropped unread.
        await asyncio.sleep(0.01)
    for subject in subjects:
        for data in [forged, b"", *dict(seen).values()]:
            await client.publish(subject, data)
    await client.flush()
    print(len(seen))


async def try_subjects(url: str, user: str, password: str, *subjects: str) -> None:
    async def refused(error: Exception) -> None:
        print(error)

    # The test's own broker, whose certificate is its own too.
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.check_hostname = False
    tls.verify_mode = ssl.CERT_NONE
    client = await nats.connect(url, user=user, password=password, tls=tls, error_cb=refused, allow_reconnect=False)
    for subject in subjects:
        await client.subscribe(subject)
        await client.publish(subject, b"")
    # The first may overtake what is still buffered.
    await client.flush()
    await client.flush()


if __name__ == "__main__":
    command, *arguments = sys.argv[1:]
    if command == "record":
        asyncio.run(record(*arguments))
    elif command == "replay":
        asyncio.run(replay(*arguments))
    else:
        asyncio.run(try_subjects(*arguments))
