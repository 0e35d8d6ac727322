"""Several serial lines, and the switch for all doors."""

from pathlib import Path

from programs import Simulator
from rig import Rig
from waiting import until

ALL = "switch.redbee_gateway_lockdown_of_all_doors"
LINK, LINK_2 = "binary_sensor.redbee_gateway_link", "binary_sensor.redbee_gateway_link_2"


async def test_lines_and_the_lockdown_of_all_doors(rig: Rig, tmp_path: Path) -> None:
    home, gateway = rig.home, rig.gateway
    (tmp_path / "second").mkdir()
    second = Simulator(tmp_path / "second")
    try:
        await second.start("7")
        await rig.start(SERIAL_PORT=f"{rig.sim.port},{second.port}")
        await home.has(LINK, LINK_2, "event.reader_7_swipe")
        await home.shows(LINK_2, "on")
        await until(lambda: home.attribute(LINK_2, "port") == str(second.port))
        await gateway.set_roles("strike")
        await home.shows("lock.reader_5_lock", "locked")
        assert ALL not in home.entities()

        await gateway.set_roles("strike", did=7)
        await home.shows(ALL, "off")
        await home.call("turn_on", ALL)
        for switch in (ALL, "switch.reader_5_lockdown", "switch.reader_7_lockdown"):
            await home.shows(switch, "on")
        await home.call("turn_off", "switch.reader_7_lockdown")
        await home.shows(ALL, "unknown")
        await home.call("turn_off", ALL)
        await home.shows(ALL, "off")
        await home.call("turn_on", ALL)
        await home.shows(ALL, "on")
    finally:
        await second.stop(kill=True)
    await home.shows(LINK_2, "off")
    await home.shows(ALL, "unknown")
    assert home.state(LINK) == "on"

    await gateway.restart(SERIAL_PORT=str(rig.sim.port))
    await gateway.ask("readers/forget", did=7, force=True)
    await home.lacks(LINK_2, ALL)
