"""The lock, the garage door, the door sensor and the alarms."""

import json

from rig import BLUE, RED, Rig
from waiting import until, until_equal

LOCK = "lock.reader_5_lock"


async def test_lock_and_lockdown(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    await rig.gateway.set_roles("strike")
    await home.shows(LOCK, "locked")
    await home.has("number.reader_5_pin_1_pulse_length")
    await home.call("set_value", "number.reader_5_pin_1_pulse_length", value=700)
    await sim.gets("ap 1:1:700")

    for action, command, state in (("unlock", "sio 1:1", "unlocked"), ("lock", "sio 1:0", "locked")):
        sim.mark()
        await home.call(action, LOCK)
        await sim.gets(command)
        await home.shows(LOCK, state)
    await sim.gets("ap 1:1:700")

    sim.mark()
    await home.call("open", LOCK)
    await until_equal(lambda: [c for c in sim.sent() if c.startswith("sio")], ["sio 1:1", "sio 1:0"])
    await home.shows(LOCK, "locked")

    lockdown = "switch.reader_5_lockdown"
    responses = await home.listen("redbee/5/response")
    await home.call("turn_on", lockdown)
    await home.shows(lockdown, "on")
    await until(lambda: responses)
    await home.call("lock", LOCK)
    await until_equal(lambda: [json.loads(response)["cmd"] for response in responses], ["lockdown", "lockdown"])
    assert home.state(lockdown) == "on"
    await home.call("turn_off", lockdown)
    await home.shows(lockdown, "off")

    await home.call("unlock", LOCK)
    await home.shows(LOCK, "unlocked")
    sim.type("radio loss 1\nshow 5")
    await until(lambda: "power on" in sim.said())
    await home.call("lock", LOCK)
    await home.shows(LOCK, "unavailable")
    await home.shows("binary_sensor.reader_5_relock_failed", "on")
    sim.type("radio loss 0")
    await home.shows(LOCK, "locked")
    await home.shows("binary_sensor.reader_5_relock_failed", "off")


async def test_door_sensor_alarms_and_sync(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    sim.type("pin 5 2 0\npin 5 3 0")
    await rig.gateway.set_roles("strike", "contact", "exit", access="gateway", forced_alarm=True, held_open_s=1)
    door, forced, held = (f"binary_sensor.reader_5_{name}" for name in ("door", "forced_open", "held_open"))
    in_sync = "binary_sensor.reader_5_list_in_sync"
    for sensor in (door, forced, held):
        await home.shows(sensor, "off")
    await home.shows(in_sync, "on")
    await home.automate({"alarm": home.on_device("alarm", "reader")})

    sim.type("pin 5 2 1")
    for sensor in (door, forced, held):
        await home.shows(sensor, "on")
    await home.fires("alarm", "alarm")
    assert home.attribute("event.reader_5_alarm", "event_type") == "held_open"
    assert home.attribute("event.reader_5_door_activity", "event_type") == "opened"
    sim.type("pin 5 2 0")
    for sensor in (door, forced, held):
        await home.shows(sensor, "off")

    sim.type("pin 5 3 1")
    await home.shows("binary_sensor.reader_5_pin_3_exit_button", "on")
    await until_equal(lambda: home.attribute("event.reader_5_door_activity", "cause"), "exit")

    sim.type("radio loss 1")
    await rig.gateway.ask("tags/add", uid=BLUE, name="Blue fob")
    await home.shows(in_sync, "off")
    sim.type("radio loss 0")
    sim.type(f"swipe 5 {RED}")  # shows the gateway that the reader is back
    await home.shows(in_sync, "on")
    await home.shows("sensor.reader_5_stored_tags", "1")

    await rig.gateway.set_roles("unused", "unused", "unused", access="reader")
    await home.lacks(LOCK, door, forced, held, in_sync)


async def test_garage(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    button, cover = "button.reader_5_opener", "cover.reader_5_garage_door"

    def presses() -> int:
        return sim.said().count("pin 1 is 1")

    async def pressed(count: int) -> None:
        await until_equal(
            lambda: (presses(), sim.said().rfind("pin 1 is 0") > sim.said().rfind("pin 1 is 1")), (count, True)
        )

    await rig.gateway.set_roles("opener")
    await home.has(button)
    assert home.attribute("number.reader_5_pin_1_pulse_length", "max") == 5000
    sim.mark()
    await home.call("press", button)
    await pressed(1)

    sim.type("pin 5 2 0")
    await rig.gateway.set_roles("opener", "contact")
    await home.shows(cover, "closed")
    await home.lacks(button)
    responses = await home.listen("redbee/5/response")

    async def outcome(action: str) -> str:
        responses.clear()
        await home.call(action, cover)
        await until(lambda: responses)
        return str(json.loads(responses[0]).get("error", "ok"))

    assert await outcome("close_cover") == "ok"
    assert await outcome("open_cover") == "ok"
    await pressed(2)
    assert await outcome("open_cover") == "busy"  # it is on its way
    sim.type("pin 5 2 1")
    await home.shows(cover, "open")
    assert await outcome("open_cover") == "ok"
    assert presses() == 2
    assert await outcome("close_cover") == "ok"
    await pressed(3)
    sim.type("pin 5 2 0")
    await home.shows(cover, "closed")
