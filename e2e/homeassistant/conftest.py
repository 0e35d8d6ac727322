import logging
import re
import socket
import sys
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import pytest

from rig import Rig

# What Home Assistant rightly says when a test stops the broker.
BROKER_IS_AWAY = re.compile(
    r"Error returned from MQTT server|Failed to connect to MQTT server|Error re-connecting"
    r"|Error talking to MQTT: The client is not currently connected"
)
OUR_LOGGERS = re.compile(r"homeassistant\.(?!components\.(http|network)\b)")

outside_requests: list[object] = []


def keep_to_loopback(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "socket.getaddrinfo":
        host, probe = arguments[0], False
    elif event in ("socket.connect", "socket.sendto") and arguments[0].family != socket.AF_UNIX:
        # Home Assistant learns its own address by aiming a UDP socket, and copes with a refusal.
        host, probe = arguments[1][0], event == "socket.connect" and arguments[0].type == socket.SOCK_DGRAM
    else:
        return
    if host not in ("127.0.0.1", "localhost"):
        if not probe:
            outside_requests.append(host)
        raise PermissionError(f"the tests may not reach {host}")


sys.addaudithook(keep_to_loopback)


def complaints(records: list[logging.LogRecord]) -> list[str]:
    found, broker_left = [], False
    for record in records:
        message = record.getMessage()
        if record.levelno < logging.WARNING or not OUR_LOGGERS.match(record.name):
            continue
        if BROKER_IS_AWAY.match(message):
            broker_left = True
        elif not (broker_left and message.startswith("No ACK from MQTT server")):  # for what was in flight
            found.append(f"{record.name}: {message}")
    return found


@pytest.fixture
async def rig(tmp_path: Path, caplog: pytest.LogCaptureFixture) -> AsyncIterator[Rig]:
    """Every test also shows that Home Assistant logs no warning, and makes no outside request."""
    rig = Rig(tmp_path)
    yield rig
    await rig.stop()
    print(rig.gateway.log.read_text(), rig.sim.log.read_text()[-4000:], sep="\n")
    assert complaints(caplog.get_records("call")) == []
    assert outside_requests == []
