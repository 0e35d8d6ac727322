"""Each control puts the right bytes on the wire, and shows what the reader confirmed."""

from rig import Rig
from waiting import until, until_equal


async def test_antenna_restart_and_scan(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    antenna = "switch.reader_5_antenna"
    for action, command, state in (("turn_off", "rfp 0", "off"), ("turn_on", "rfp 1", "on")):
        sim.mark()
        await home.call(action, antenna)
        await sim.gets(command)
        await home.shows(antenna, state)
    sim.type("rfp 5 0")
    await home.shows(antenna, "off")

    sim.mark()
    await home.call("press", "button.reader_5_restart")
    await sim.gets("rst")

    await rig.gateway.ask("scan")  # so that no round is under way
    sim.mark()
    await home.call("press", "button.redbee_gateway_scan_for_readers")
    await until(lambda: r"@0:ping\r" in sim.said())


async def test_a_pin_gets_the_entity_of_its_role(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    role, level = "select.reader_5_pin_2_role", "select.reader_5_pin_2_active_level"
    sensor, switch = "binary_sensor.reader_5_pin_2", "switch.reader_5_pin_2"
    button, length = "button.reader_5_pin_2_pulse", "number.reader_5_pin_2_pulse_length"
    await home.enable(level)
    await home.shows(role, "unused")

    await home.call("select_option", role, option="input")
    await sim.gets("gio 2")
    await home.shows(role, "input")
    for value, state in (("1", "on"), ("0", "off")):
        sim.type(f"pin 5 2 {value}")
        await home.shows(sensor, state)
    await home.call("select_option", level, option="low")
    await home.shows(level, "low")
    await home.shows(sensor, "on")

    await home.call("select_option", role, option="output")
    await home.has(switch)
    await home.lacks(sensor)
    for action, command, state in (("turn_on", "sio 2:0", "on"), ("turn_off", "sio 2:1", "off")):
        sim.mark()
        await home.call(action, switch)
        await sim.gets(command)
        await home.shows(switch, state)

    await home.call("select_option", level, option="high")
    await home.call("select_option", role, option="pulse")
    await home.has(button, length)
    await home.lacks(switch)
    await home.call("set_value", length, value=250)
    await sim.gets("ap 2:1:250")
    await home.shows(length, "250")
    sim.mark()
    await home.call("press", button)
    await until_equal(
        lambda: [c for c in sim.sent() if c.startswith(("sio", "ap"))], ["sio 2:1", "sio 2:0", "ap 2:1:250"]
    )

    await home.call("select_option", role, option="unused")
    await home.lacks(button, length)


async def test_what_is_not_confirmed_is_not_shown(rig: Rig) -> None:
    home, sim = rig.home, rig.sim
    await rig.start()
    await rig.gateway.set_roles("output", "strike")
    await home.has("switch.reader_5_pin_1")

    answers = await home.listen("redbee/bridge/response/readers/set")
    await home.call("turn_off", "switch.reader_5_pin_1")
    await home.shows("switch.reader_5_pin_1", "off")
    await home.call("select_option", "select.reader_5_pin_3_role", option="opener")  # beside a strike
    await until(lambda: answers)
    assert '"invalid"' in answers[0]
    assert home.state("select.reader_5_pin_3_role") == "unused"

    responses = await home.listen("redbee/5/response")
    sim.type("power 5 off\nshow 5")
    await until(lambda: "power off" in sim.said())
    await home.call("turn_on", "switch.reader_5_pin_1")
    await until(lambda: any('"timeout"' in response for response in responses))
    assert home.state("switch.reader_5_pin_1") != "on"
