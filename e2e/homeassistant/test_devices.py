"""What is registered, and that nothing stays behind."""

from pathlib import Path

from programs import Gateway, Simulator
from rig import Rig
from waiting import until, until_equal

GATEWAY = {
    "binary_sensor.redbee_gateway_link",
    "binary_sensor.redbee_gateway_problem",
    "button.redbee_gateway_scan_for_readers",
    "sensor.redbee_gateway_readers",
}
READER = {
    "binary_sensor.{}_tag_present",
    "button.{}_restart",
    "event.{}_alarm",
    "event.{}_swipe",
    "sensor.{}_last_person",
    "sensor.{}_last_swipe",
    "sensor.{}_last_tag",
    "sensor.{}_stored_tags",
    "sensor.{}_tag",
    "switch.{}_antenna",
    *(f"select.{{}}_pin_{pin}_role" for pin in "1234"),
}
RARELY_USED = {
    "event.{}_delete",
    "event.{}_save",
    "sensor.{}_link_quality",
    *(f"select.{{}}_pin_{pin}_active_level" for pin in "1234"),
}


def named(entities: set[str], *dids: int) -> set[str]:
    return {entity.format(f"reader_{did}") for entity in entities for did in dids}


async def test_readers_appear_under_the_gateway(rig: Rig) -> None:
    home = rig.home
    await rig.start("5,7")
    await until_equal(lambda: set(home.entities()), GATEWAY | named(READER | RARELY_USED, 5, 7))
    assert {key for key, entity in home.entities().items() if entity.disabled} == named(RARELY_USED, 5, 7)
    assert set(home.devices()) == {"redbee_gateway", "redbee_5", "redbee_7"}
    await until_equal(lambda: home.device("redbee_5").sw_version, "1.0.0")
    assert home.device("redbee_5").via_device_id == home.device("redbee_gateway").id
    await home.shows("sensor.redbee_gateway_readers", "2")
    await home.shows("binary_sensor.redbee_gateway_link", "on")
    await home.shows("binary_sensor.redbee_gateway_problem", "off")
    await home.enable(*named(RARELY_USED, 5))

    before = home.device("redbee_5").id, set(home.entities())
    name = '{{ 1 / 0 }} "Tür" <b>'
    await rig.gateway.ask("readers/set", did=5, name=name)
    await until_equal(lambda: home.device("redbee_5").name, name)
    assert (home.device("redbee_5").id, set(home.entities())) == before

    await rig.sim.stop()
    await home.shows("binary_sensor.redbee_gateway_link", "off")
    await home.shows("binary_sensor.redbee_gateway_problem", "on")
    await until(lambda: home.attribute("binary_sensor.redbee_gateway_problem", "problems"))
    await home.shows("switch.reader_5_antenna", "unavailable")


async def test_a_forgotten_or_renumbered_reader_leaves_no_ghost(rig: Rig) -> None:
    home = rig.home
    await rig.start("5,7")
    await rig.gateway.set_roles("strike", "contact", "pulse", "output", did=7, access="gateway")
    await home.has("lock.reader_7_lock")
    rig.sim.type("power 7 off")
    await rig.gateway.ask("readers/forget", did=7)
    await until_equal(lambda: set(home.devices()), {"redbee_gateway", "redbee_5"})

    await rig.gateway.ask("readers/command", did=5, cmd="did 9")
    await until_equal(lambda: set(home.devices()), {"redbee_gateway", "redbee_9"})
    await until_equal(lambda: set(home.entities()), GATEWAY | named(READER | RARELY_USED, 9))


async def test_changes_while_the_broker_or_home_assistant_is_away_leave_no_ghost(rig: Rig) -> None:
    home = rig.home
    await rig.start("5,7,8")
    await rig.gateway.set_roles("output", "input")
    await home.has("switch.reader_5_pin_1", "binary_sensor.reader_5_pin_2")

    for away, did, roles, ghost in (
        (rig.broker, 7, ["unused"], "switch.reader_5_pin_1"),
        (home, 8, ["unused", "pulse"], "binary_sensor.reader_5_pin_2"),
    ):
        await away.stop()
        rig.sim.type(f"power {did} off")
        await rig.gateway.ask("readers/forget", did=did)
        await rig.gateway.set_roles(*roles)
        await away.start()
        await home.lacks(ghost, *named(READER | RARELY_USED, did))
    await until_equal(lambda: set(home.devices()), {"redbee_gateway", "redbee_5"})
    await home.has("button.reader_5_pin_2_pulse")


async def test_lowering_control_and_turning_discovery_off(rig: Rig) -> None:
    home = rig.home
    await rig.start()
    await rig.gateway.set_roles("strike", "contact", "pulse", "output")
    await home.has("lock.reader_5_lock")

    await rig.gateway.restart(MQTT_CONTROL="none")
    await until_equal(lambda: {e.domain for e in home.entities().values()}, {"binary_sensor", "event", "sensor"})
    await home.has("binary_sensor.reader_5_antenna", "binary_sensor.reader_5_lockdown")
    await home.shows("binary_sensor.reader_5_lock", "off")
    await rig.gateway.ask("readers/command", did=5, cmd="sio 4:1")
    await home.shows("binary_sensor.reader_5_pin_4", "on")

    await rig.gateway.restart(HA_DISCOVERY="false")
    await until_equal(lambda: [*home.devices(), *home.entities()], [])


async def test_a_start_removes_what_the_broker_has_forgotten(rig: Rig) -> None:
    home = rig.home
    await rig.start()
    await rig.gateway.stop()
    await rig.broker.stop()
    await rig.broker.start()
    await home.reconnect()  # so the gateway doesn't hear it arrive
    await rig.gateway.start(MQTT_CONTROL="none")
    await home.lacks("switch.reader_5_antenna", "button.redbee_gateway_scan_for_readers")


async def test_two_gateways_share_a_broker(rig: Rig, tmp_path: Path) -> None:
    home = rig.home
    await rig.start()
    folder = tmp_path / "second"
    folder.mkdir()
    sim = Simulator(folder)
    second = Gateway(folder, sim, rig.broker.port)
    try:
        await sim.start("5")
        await second.start(BASE_TOPIC="shed/{{ x }}")
        await home.has("event.reader_5_swipe", "event.reader_5_swipe_2")
        assert len(home.devices()) == 4
        other = next(key for key in home.devices() if key.endswith("_5") and key != "redbee_5")
        await home.automate({"first": home.on_device("denied"), "second": home.on_device("denied", device=other)})
        sim.type("swipe 5 01026F6C3A")
        await home.fires("second")
    finally:
        await second.stop()
        await sim.stop()
