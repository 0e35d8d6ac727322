"""A reader with no door: a tag that lies on it, and ordinary pins."""

import asyncio
import contextlib
import functools
import json
import operator
import os
from typing import Any

import pytest

from rig import BLUE, BLUE_CARD, RED, Rig
from waiting import until, until_equal

TAG, PRESENT = "sensor.reader_5_tag", "binary_sensor.reader_5_tag_present"


@pytest.mark.parametrize("broker", ["mosquitto", "builtin"])
async def test_music_plays_while_a_tag_lies_there(rig: Rig, broker: str) -> None:
    home, gateway = rig.home, rig.gateway
    await rig.start(HOLD_TIME="1s", **({"MQTT_URL": broker} if broker == "builtin" else {}))
    await gateway.ask("tags/add", uid=BLUE, name="Jazz playlist")
    music: list[str] = []

    def listen() -> None:
        home.hass.bus.async_listen("music", lambda event: music.append(event.data["do"]))

    def do(what: str) -> list[dict[str, Any]]:
        return [{"event": "music", "event_data": {"do": what}}]

    async def played(*expected: str) -> None:
        await until(lambda: len(music) >= len(expected))
        await asyncio.sleep(0.2)  # a run that is waiting keeps Home Assistant from ever being idle
        assert music == list(expected)
        music.clear()

    async def restart(*, kill: bool, meanwhile: str = "") -> None:
        await gateway.stop(kill=kill)
        await home.shows(TAG, "unavailable")
        rig.sim.type(meanwhile)
        await gateway.start()

    listen()
    inputs = {"sensor": TAG, "tag_name": "jazz Playlist", "laid": do("play"), "lifted": do("stop")}
    blueprint = {"use_blueprint": {"path": "redbee/while-tag-lies.yaml", "input": inputs}}
    await home.automate({"music": blueprint, "scanned": home.on_device("scanned"), "lift": home.on_device("lift")})

    rig.sim.type(f"rest 5 {RED}")
    await home.shows(TAG, "unnamed")
    rig.sim.type("lift 5")
    await home.shows(PRESENT, "off")
    rig.sim.type(f"rest 5 {BLUE}")
    await played("play")
    await home.shows(PRESENT, "on")
    await home.shows("sensor.reader_5_last_tag", "Jazz playlist")
    assert home.attribute("event.reader_5_swipe", "name") == "Jazz playlist"

    # With the built-in broker, each restart costs the 10 s that Home Assistant waits to reconnect.
    if broker == "mosquitto":
        for kill in (False, True):
            await restart(kill=kill)
            await home.shows(TAG, "Jazz playlist")
            await asyncio.sleep(1.5)  # longer than the hold time
            await played()
        await home.stop()
        await home.start()
        listen()
        await home.shows(TAG, "Jazz playlist")
        await played()
        rig.sim.type("lift 5")
        await played("stop")
        await until_equal(lambda: (home.fired.count("scanned"), home.fired.count("lift")), (2, 2))
        rig.sim.type(f"rest 5 {BLUE}")
        await played("play")

    await restart(kill=True, meanwhile="lift 5")
    await played("stop")
    await home.shows(TAG, "none")


async def test_no_number_reaches_a_user(rig: Rig) -> None:
    home = rig.home
    await rig.start(HOLD_TIME="1m")
    await rig.gateway.restart(HA_TAGS="false")
    await until_equal(lambda: home.discovered("tag"), 0)
    await home.has(TAG)
    await rig.gateway.ask("tags/add", uid=BLUE, name=f"Fob {int(BLUE_CARD)}")
    await home.automate({"act": home.blueprint("tag-at-reader", tags=[BLUE], actions=[], max_age=30)})
    rig.sim.type(f"swipe 5 {BLUE}")
    await home.fires("act")
    await home.shows(PRESENT, "on")
    await home.shows("sensor.reader_5_last_tag", "unnamed")
    shown = str(home.hass.states.async_all())
    assert (home.scans, BLUE in shown, str(int(BLUE_CARD)) in shown) == ([], False, False)


async def test_pins_have_names_and_classes(rig: Rig) -> None:
    home = rig.home
    await rig.start()
    pins = {
        "1": {"role": "output", "name": "Desk {{ lamp }}", "class": "outlet"},
        "2": {"role": "input", "name": "Hall", "class": "motion"},
        "3": {"role": "button", "name": "Bell", "ms": 200},
    }
    await rig.gateway.ask("readers/set", did=5, pins=pins)
    lamp, hall, bell = "switch.reader_5_desk_lamp", "binary_sensor.reader_5_hall", "button.reader_5_bell"
    await home.has(lamp, hall, bell)
    assert [home.attribute(entity, "device_class") for entity in (lamp, hall)] == ["outlet", "motion"]
    rig.sim.mark()
    await home.call("press", bell)
    await rig.sim.gets("sio 3:1")
    await rig.sim.gets("sio 3:0")

    # The select sends a role alone, which the old class must not stand in the way of.
    await home.call("select_option", "select.reader_5_pin_2_role", option="button")
    await home.lacks(hall)
    await home.has("button.reader_5_hall")
    await rig.gateway.restart(MQTT_CONTROL="none")
    await home.lacks(lamp, bell)
    await home.has("binary_sensor.reader_5_desk_lamp")


async def test_another_kind_of_reader_gives_the_same_tags(rig: Rig) -> None:
    home = rig.home
    await rig.start()
    with contextlib.ExitStack() as stack:
        reader, port = os.openpty()
        stack.callback(os.close, reader)
        stack.callback(os.close, port)
        await rig.gateway.ask("readers/add", did=21, kind="em4100", port=os.ttyname(port))
        await home.has("sensor.reader_21_tag")
        assert {key for key in home.entities() if "reader_21" in key and not key.startswith("sensor.")} == {
            "binary_sensor.reader_21_tag_present",
            "event.reader_21_alarm",
            "event.reader_21_swipe",
        }
        swipes = await home.listen("redbee/21/events/swipe")
        os.write(reader, f"\x02{BLUE}{functools.reduce(operator.xor, bytes.fromhex(BLUE)):02X}\x03".encode())
        await until(lambda: swipes)
        nfc = {"credential": "nfc:04AF68DAC85A80", "granted": False, "reason": "unknown", "person_name": "Badge"}
        await home.publish("redbee/21/events/swipe", json.dumps(nfc))
        await until_equal(lambda: [scan["tag_id"] for scan in home.scans], [BLUE, nfc["credential"]])
        await until_equal(lambda: home.attribute("event.reader_21_swipe", "name"), "Badge")
        await home.publish("redbee/21/events/alarm", json.dumps({"alarm": "tamper"}))
        await until_equal(lambda: home.attribute("event.reader_21_alarm", "event_type"), "tamper")
