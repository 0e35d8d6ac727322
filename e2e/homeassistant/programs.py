"""The programs around Home Assistant: Mosquitto, the simulator and the gateway."""

import asyncio
import contextlib
import getpass
import json
import os
import random
import re
import shutil
import socket
from pathlib import Path
from typing import Any

import aiohttp

from waiting import until

# Each port's UDP twin stays open, which tells the other workers that the port is taken.
claims: list[socket.socket] = []


def free_port() -> int:
    """Picks below the ports that the system hands out, as any connection could take one of those."""
    while True:
        port = random.randrange(20000, 32000)
        claim = socket.socket(type=socket.SOCK_DGRAM)
        claims.append(claim)
        with contextlib.suppress(OSError):
            claim.bind(("127.0.0.1", port))
            if not listens(port):
                return port


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Program:
    """A process whose output, over all its runs, is in one file."""

    def __init__(self, log: Path) -> None:
        self.log = log
        self.process: asyncio.subprocess.Process | None = None
        log.touch()

    async def launch(self, *command: str | Path, env: dict[str, str] | None = None) -> None:
        with self.log.open("a") as output:
            self.process = await asyncio.create_subprocess_exec(
                *command, env=env, stdin=asyncio.subprocess.PIPE, stdout=output, stderr=output
            )

    async def serving(self, port: int) -> None:
        process = self.process
        assert process
        await until(lambda: process.returncode is not None or listens(port))
        assert process.returncode is None, self.log.read_text()

    async def stop(self, *, kill: bool = False) -> None:
        if self.process and self.process.returncode is None:
            (self.process.kill if kill else self.process.terminate)()
            await self.process.wait()


class Mosquitto(Program):
    """It forgets its retained messages when it stops, which is the harder case."""

    def __init__(self, folder: Path, port: int) -> None:
        super().__init__(folder / "mosquitto.log")
        self.port = port
        self.settings = folder / "mosquitto.conf"
        self.settings.write_text(f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\nallow_anonymous true\n")

    async def start(self) -> None:
        program = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
        assert program, "Mosquitto is not installed"
        await self.launch(program, "-c", self.settings)
        await self.serving(self.port)


class Simulator(Program):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder / "sim.log")
        self.port = folder / "serial"
        self.marked = 0

    async def start(self, readers: str) -> None:
        await self.launch(os.environ["E2E_BINARY"], "sim", "--readers", readers, "--link", self.port, "--trace")
        await until(self.port.exists)

    def type(self, line: str) -> None:
        assert self.process
        assert self.process.stdin
        self.process.stdin.write(line.encode() + b"\n")

    def mark(self) -> None:
        """Makes said and sent start from now."""
        self.marked = len(self.log.read_text())

    def said(self) -> str:
        return self.log.read_text()[self.marked :]

    def sent(self, did: int = 5) -> list[str]:
        """The commands on the wire to one reader."""
        wire = "".join(re.findall(r'^host +"(.*)"$', self.said(), re.MULTILINE))
        return re.findall(rf"@0/{did}:(.*?)\\r", wire)

    async def gets(self, command: str, did: int = 5) -> None:
        await until(lambda: command in self.sent(did))


class Gateway(Program):
    def __init__(self, folder: Path, simulator: Simulator, broker_port: int) -> None:
        super().__init__(folder / "gateway.log")
        self.http_port = free_port()
        self.settings = {
            "SERIAL_PORT": str(simulator.port),
            "MQTT_URL": f"mqtt://127.0.0.1:{broker_port}",
            "MQTT_LISTEN": f"127.0.0.1:{broker_port}",
            "HTTP_LISTEN": f"127.0.0.1:{self.http_port}",
            "DATA_DIR": str(folder / "data"),
            "CLOCK_TRUSTED": "true",
            "HOLD_TIME": "0",  # so that a tag can be swiped again at once
        }

    async def start(self, **settings: str) -> None:
        env = {f"REDBEE_{name}": value for name, value in (self.settings | settings).items()}
        await self.launch(os.environ["E2E_BINARY"], env=env | {"TZ": "UTC"})
        await self.serving(self.http_port)

    async def restart(self, **settings: str) -> None:
        await self.stop()
        await self.start(**settings)

    async def ask(self, operation: str, **request: Any) -> Any:
        """Runs an operation over HTTP, which works while the broker is away."""
        url = f"http://127.0.0.1:{self.http_port}/api/{operation}"
        async with aiohttp.ClientSession() as session, session.post(url, json=request) as answer:
            response = json.loads(await answer.text())
        assert response["ok"], response
        return response.get("result")

    async def set_roles(self, *roles: str, did: int = 5, **settings: Any) -> None:
        pins = {str(pin): {"role": role} for pin, role in enumerate(roles, 1)}
        await self.ask("readers/set", did=did, pins=pins, **settings)
