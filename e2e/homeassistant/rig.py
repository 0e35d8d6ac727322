"""Everything that a test has to work with."""

from pathlib import Path

from home import Home
from programs import Gateway, Mosquitto, Simulator, free_port

BLUE, BLUE_CARD, BLUE_ON_WIRE = "01026F6C3A", "0040856634", "128 64 246 54 92"
RED = "F02A244870"
GREEN = "4B00423C15"


class Rig:
    def __init__(self, folder: Path) -> None:
        port = free_port()
        self.broker = Mosquitto(folder, port)
        self.sim = Simulator(folder)
        self.gateway = Gateway(folder, self.sim, port)
        self.home = Home(folder / "home", port)

    async def start(self, readers: str = "5", **settings: str) -> None:
        self.gateway.settings |= settings
        if settings.get("MQTT_URL") != "builtin":
            await self.broker.start()
        await self.sim.start(readers)
        await self.gateway.start()
        await self.home.start()
        await self.home.has("sensor.redbee_gateway_readers", *(f"event.reader_{n}_swipe" for n in readers.split(",")))
        await self.home.shows("sensor.reader_5_stored_tags", "0")

    async def store_blue(self) -> None:
        await self.gateway.ask("readers/command", did=5, cmd=f"st {BLUE}")

    async def stop(self) -> None:
        try:
            await self.home.stop()
        finally:
            for program in (self.gateway, self.sim, self.broker):
                await program.stop(kill=True)
