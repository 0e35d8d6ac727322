"""A machine: who uses it, and that nothing here can switch it on."""

import asyncio

from rig import BLUE, Rig
from waiting import until_equal

IN_USE, USED_BY = "binary_sensor.reader_5_in_use", "sensor.reader_5_used_by"
STOP, OUT_OF_SERVICE = "button.reader_5_stop", "switch.reader_5_out_of_service"


async def start_session(rig: Rig) -> None:
    """A tag counts only after a spell in which the reader was heard without it."""
    for _ in range(5):
        await asyncio.sleep(3)
        if rig.home.state(IN_USE) == "on":
            return
        rig.sim.type(f"swipe 5 {BLUE}")
        await asyncio.sleep(0.5)
        if rig.home.state(IN_USE) == "on":
            return
    raise AssertionError("no session started")


async def test_a_door_becomes_a_machine(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    await rig.gateway.set_roles("strike", access="gateway")
    await home.shows("lock.reader_5_lock", "locked")
    await rig.gateway.set_roles("machine")
    await rig.gateway.ask("tags/add", uid=BLUE, name="Member 7", readers=[5])
    await home.shows(IN_USE, "off")
    await home.shows(USED_BY, "nobody")

    def controls() -> set[str]:
        watching = ("sensor", "binary_sensor", "event")
        return {key for key, e in home.entities().items() if "reader_5" in key and e.domain not in watching}

    other_pins = {f"select.reader_5_pin_{pin}_{what}" for pin in (2, 3, 4) for what in ("role", "active_level")}
    await until_equal(controls, {STOP, OUT_OF_SERVICE, "switch.reader_5_antenna"} | other_pins)
    await home.lacks("binary_sensor.reader_5_relock_failed", "event.reader_5_door_activity")
    assert "machine" not in home.attribute("select.reader_5_pin_2_role", "options")

    sim.mark()
    for action, state in (("turn_on", "on"), ("turn_off", "off")):
        await home.call(action, OUT_OF_SERVICE)
        await home.shows(OUT_OF_SERVICE, state)
    await home.call("press", STOP)
    await sim.gets("sio 1:0")
    assert [command for command in sim.sent() if "1:1" in command] == []

    await start_session(rig)
    await home.shows(USED_BY, "Member 7")
    assert home.state("sensor.reader_5_in_use_since") not in ("unknown", "unavailable", None)
    sim.type("radio loss 1")
    await home.shows(IN_USE, "unavailable")
    await home.shows(USED_BY, "unavailable")
    await home.call("press", STOP)
    await home.shows("binary_sensor.reader_5_may_still_be_on", "on")
    sim.type("radio loss 0")
    await home.shows(IN_USE, "off")
    await home.shows("binary_sensor.reader_5_may_still_be_on", "off")
    await home.shows("sensor.reader_5_in_use_since", "unknown")

    await rig.gateway.set_roles("unused", force=True)
    await home.lacks(IN_USE, USED_BY, STOP, OUT_OF_SERVICE)
    await home.shows("select.reader_5_pin_1_role", "unused")
