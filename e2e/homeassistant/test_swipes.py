"""Tags, device triggers and the shipped blueprints."""

import json
from datetime import UTC, datetime, timedelta

from homeassistant.components import persistent_notification

from home import on
from rig import BLUE, BLUE_CARD, BLUE_ON_WIRE, GREEN, RED, Rig
from waiting import until, until_equal


async def test_each_event_fires_its_triggers_once(rig: Rig) -> None:
    home = rig.home
    await rig.start("5,7", HOLD_TIME="1s")
    triggers = {kind: home.on_device(kind) for kind in ("scanned", "granted", "denied", "save", "delete")}
    await home.automate(triggers | {"blue": on({"trigger": "tag", "tag_id": BLUE})})

    await rig.store_blue()
    lifts = await home.listen("redbee/5/events/lift")
    rig.sim.mark()
    rig.sim.type(f"rest 5 {BLUE}")
    await until(lambda: rig.sim.said().count("T:ACK") >= 3)
    rig.sim.type("lift 5")
    await until(lambda: lifts)
    await home.fires("blue", "scanned", "granted")
    assert [(scan["tag_id"], scan["device_id"]) for scan in home.scans] == [(BLUE, home.device("redbee_5").id)]
    assert home.attribute("event.reader_5_swipe", "event_type") == "granted"
    swiped = datetime.fromisoformat(home.state("sensor.reader_5_last_swipe") or "")
    assert abs(datetime.now(UTC) - swiped) < timedelta(minutes=2)
    assert home.state("sensor.reader_7_last_swipe") == "unknown"

    rig.sim.type(f"swipe 7 {RED}")
    rig.sim.type(f"swipe 5 {RED}")
    await home.fires("scanned", "denied")
    await until_equal(lambda: len(home.scans), 3)
    assert home.attribute("event.reader_5_swipe", "reason") == "unknown"

    for pin, tag, trigger, count in (("sav", GREEN, "save", "2"), ("del", BLUE, "delete", "1")):
        rig.sim.type(f"{pin} 5\nswipe 5 {tag}")
        await home.fires(trigger)
        await home.shows("sensor.reader_5_stored_tags", count)

    shown = str([home.hass.states.get(entity) for entity in home.entities()])
    assert not [number for number in (BLUE, BLUE_CARD, BLUE_ON_WIRE, RED) if number in shown]


async def test_the_blueprints_act_on_fresh_swipes_only(rig: Rig) -> None:
    home = rig.home
    await rig.start()
    await rig.store_blue()
    done = [{"action": "persistent_notification.create", "data": {"message": "Hello, {{ swipe.card }}"}}]
    await home.automate(
        {
            "act": home.blueprint("tag-at-reader", tags=["01:02:6f:6c:3a", GREEN], actions=done, max_age=30),
            "notify": home.blueprint("unknown-tag"),
        }
    )
    notices: list[str] = []
    persistent_notification.async_register_callback(
        home.hass, lambda _, added: notices.extend(notice["message"] for notice in added.values())
    )
    swipes = await home.listen("redbee/5/events/swipe")
    rig.sim.type(f"swipe 5 {BLUE}")
    await home.fires("act")
    rig.sim.type(f"swipe 5 {RED}")
    await home.fires("notify")
    greeting, warning = notices
    assert greeting == f"Hello, {BLUE_CARD}"
    assert warning.startswith("An unknown tag was swiped at Reader 5 at ")

    for shift in (-1, 1):
        for swipe in swipes[:2]:
            time = (datetime.now(UTC) + timedelta(minutes=shift)).isoformat()
            await home.publish("redbee/5/events/swipe", json.dumps(json.loads(swipe) | {"time": time}))
    await until_equal(lambda: len(swipes), 6)
    await home.fires()


async def test_a_refused_tag_runs_no_automation(rig: Rig) -> None:
    home, gateway = rig.home, rig.gateway
    await rig.start()
    await home.automate(
        {
            "tag": on({"trigger": "tag", "tag_id": [BLUE, RED, GREEN]}),
            "blueprint": home.blueprint("tag-at-reader", tags=[BLUE, RED, GREEN], actions=[], max_age=30),
            "denied": home.on_device("denied"),
        }
    )
    await gateway.set_roles("strike", access="gateway")  # under automations that are running
    await home.has("lock.reader_5_lock")
    name = "Member {{ 6 * 7 }}"
    await gateway.ask("tags/add", uid=BLUE, name=name)
    await gateway.ask("tags/add", uid=RED, name="Lost fob")
    await gateway.ask("tags/set", uid=RED, blocked=True)
    await home.shows("sensor.reader_5_stored_tags", "1")

    rig.sim.type(f"swipe 5 {BLUE}")
    await home.fires("tag", "blueprint")
    await home.shows("sensor.reader_5_last_person", name)
    for tag in (RED, GREEN):
        rig.sim.type(f"swipe 5 {tag}")
        await home.fires("denied")
    assert home.state("sensor.reader_5_last_person") == name

    # Without the directory any tag is scanned, but none in a lockdown.
    await gateway.ask("readers/set", did=5, access="reader")
    await home.lacks("binary_sensor.reader_5_list_in_sync")
    rig.sim.type(f"swipe 5 {GREEN}")
    await home.fires("tag", "blueprint", "denied")
    await gateway.ask("readers/command", did=5, cmd="lockdown")
    for tag in (BLUE, GREEN):
        rig.sim.type(f"swipe 5 {tag}")
        await home.fires("denied")

    await gateway.ask("readers/set", did=5, access="external")
    rig.sim.type(f"swipe 5 {GREEN}")
    await home.fires("denied")
    assert len(home.scans) == 2
    await gateway.ask("readers/command", did=5, cmd="lock")
    rig.sim.type(f"swipe 5 {GREEN}")
    await home.fires("tag", "blueprint")
    assert home.attribute("event.reader_5_swipe", "event_type") == "undecided"
