"""After any restart all is available again, and no automation has fired."""

import asyncio
import itertools
import json
import socket

import pytest

from home import Home, on
from programs import Gateway, Mosquitto
from rig import BLUE, RED, Rig
from waiting import LIMIT_S, until, until_equal

ON_BLUE = ("tag", "scanned", "granted", "act")


async def set_up_door(rig: Rig, **settings: str) -> None:
    """Leaves a door with automations on everything, and one swipe behind it."""
    home = rig.home
    await rig.start(**settings)
    await rig.gateway.set_roles("strike", "contact", "output", access="gateway")
    await rig.gateway.ask("tags/add", uid=BLUE, name="Blue fob")
    await home.has("lock.reader_5_lock")
    await home.shows("sensor.reader_5_stored_tags", "1")
    await home.automate(
        {kind: home.on_device(kind) for kind in ("scanned", "granted", "denied", "save", "delete")}
        | {
            "alarm": home.on_device("alarm", "reader"),
            "tag": on({"trigger": "tag", "tag_id": [BLUE, RED]}),
            "act": home.blueprint("tag-at-reader", tags=[BLUE], actions=[], max_age=60),
            "notify": home.blueprint("unknown-tag", max_age=600),
        }
    )
    rig.sim.type(f"swipe 5 {BLUE}")
    await home.fires(*ON_BLUE)
    await home.shows("sensor.reader_5_last_person", "Blue fob")


async def stop(rig: Rig, part: Home | Gateway | Mosquitto) -> None:
    await part.stop()
    if rig.home.running:
        await rig.home.shows("lock.reader_5_lock", "unavailable")


def identity(home: Home) -> tuple[object, ...]:
    return {key: e.id for key, e in home.entities().items()}, {key: d.id for key, d in home.devices().items()}


async def check_recovery(rig: Rig, before: tuple[object, ...]) -> None:
    home = rig.home
    await home.has("lock.reader_5_lock")
    await home.shows("lock.reader_5_lock", "locked")
    await home.shows("sensor.reader_5_last_person", "Blue fob")
    assert home.state("sensor.reader_5_last_swipe") != "unknown"
    assert identity(home) == before

    # A command and a swipe still get through, and whatever was replayed has come before them.
    action, state = ("turn_off", "off") if home.state("switch.reader_5_pin_3") == "on" else ("turn_on", "on")
    await home.call(action, "switch.reader_5_pin_3")
    await home.shows("switch.reader_5_pin_3", state)
    await home.fires()
    rig.sim.type(f"swipe 5 {RED}")
    await home.fires("denied", "notify")
    assert len(home.scans) == 1


async def test_each_restarts_alone(rig: Rig) -> None:
    await set_up_door(rig)
    before = identity(rig.home)
    for part in (rig.home, rig.gateway, rig.broker):
        await stop(rig, part)
        await part.start()
        await check_recovery(rig, before)

    await rig.gateway.stop(kill=True)
    await rig.home.shows("lock.reader_5_lock", "unavailable")
    await rig.gateway.start()
    await check_recovery(rig, before)


@pytest.mark.parametrize("order", list(itertools.permutations(("home", "broker", "gateway"))), ids="-".join)
async def test_all_restart_in_any_order(rig: Rig, order: tuple[str, ...]) -> None:
    await set_up_door(rig)
    before = identity(rig.home)
    for name in order:
        await stop(rig, getattr(rig, name))
    for name in order:
        await getattr(rig, name).start()
    await check_recovery(rig, before)


async def test_the_built_in_broker(rig: Rig) -> None:
    await set_up_door(rig, MQTT_URL="builtin")
    before = identity(rig.home)
    for part in (rig.gateway, rig.home):
        await stop(rig, part)
        await part.start()
        await check_recovery(rig, before)

    # This broker has lost the configs that there would be to clear.
    await rig.gateway.restart(HA_DISCOVERY="false")
    await until_equal(lambda: [*rig.home.devices(), *rig.home.entities()], [])


async def test_a_late_event_fires_nothing(rig: Rig) -> None:
    home, gateway = rig.home, rig.gateway
    await set_up_door(rig)
    before = identity(home)
    late = await home.listen("redbee/5/late/swipe")

    with socket.socket() as no_broker:
        no_broker.bind(("127.0.0.1", 0))
        await gateway.restart(MQTT_URL=f"mqtt://127.0.0.1:{no_broker.getsockname()[1]}")
        await gateway.ask("scan")
        rig.sim.type(f"swipe 5 {BLUE}\nswipe 5 {RED}")
        async with asyncio.timeout(LIMIT_S):
            while (await gateway.ask("history", type="swipe"))["total"] < 3:
                await asyncio.sleep(0.05)
    await gateway.restart(LATE_AFTER="1s")
    await until(lambda: {json.loads(swipe)["uid"] for swipe in late} == {BLUE, RED})
    await check_recovery(rig, before)
