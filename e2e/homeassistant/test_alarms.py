"""The blueprints for alarms and arrivals, and an enrolment under the one for unknown tags."""

import asyncio
import json

from homeassistant.components import persistent_notification

from rig import BLUE, GREEN, RED, Rig
from waiting import until


async def test_alarms_arrivals_and_enrolments(rig: Rig) -> None:
    home, gateway = rig.home, rig.gateway
    await rig.start()
    name = "Door {{ 6 * 7 }}"
    await gateway.ask(
        "readers/set", did=5, name=name, access="gateway", forced_alarm=True, pins={"2": {"role": "contact"}}
    )
    await until(lambda: any(home.state(e) == "off" for e in home.entities() if e.endswith("_door")))
    await gateway.ask("tags/add", uid=BLUE, name="Member 7")
    await gateway.ask("tags/add", uid=RED, name="Member 70")
    greet = [{"action": "persistent_notification.create", "data": {"message": "Hello, {{ swipe.person_name }}"}}]
    await home.automate(
        {
            "alarm": {"use_blueprint": {"path": "redbee/alarm.yaml", "input": {"alarms": ["forced", "stale_tag"]}}},
            "arrives": home.blueprint("person-arrives", people=[" member 7", ""], actions=greet, max_age=30),
            "unknown": home.blueprint("unknown-tag"),
            "granted": home.on_device("granted"),
            "denied": home.on_device("denied"),
        }
    )
    notices: list[str] = []
    persistent_notification.async_register_callback(
        home.hass, lambda _, added: notices.extend(notice["message"] for notice in added.values())
    )
    alarms = await home.listen("redbee/5/events/alarm")

    rig.sim.type("pin 5 2 1")
    await home.fires("alarm")
    assert notices.pop().startswith(f"{name} was forced open on ")
    rig.sim.type("pin 5 2 0")
    await until(lambda: alarms)
    forced = json.loads(alarms[0])
    await home.publish("redbee/5/late/alarm", json.dumps(forced | {"alarm": "held_open"}))
    await home.publish("redbee/5/late/alarm", json.dumps(forced | {"time": "2026-03-04T12:00:00.000Z"}))
    await home.fires("alarm")
    assert notices.pop() == f"{name} was forced open on 04 Mar at 12:00."
    await until(lambda: not any(home.state(e) == "on" for e in home.entities() if e.endswith("_forced_open")))
    await home.shows("binary_sensor.redbee_gateway_problem", "on")
    await gateway.ask("alarms/dismiss", alarm_id=forced["id"])
    await home.shows("binary_sensor.redbee_gateway_problem", "off")

    rig.sim.type(f"swipe 5 {RED}")
    await home.fires("granted")
    rig.sim.type(f"swipe 5 {BLUE}")
    await home.fires("granted", "arrives")
    assert notices == ["Hello, Member 7"]

    enrolment = asyncio.ensure_future(gateway.ask("tags/enroll", did=5, name="Member 8"))
    await asyncio.sleep(1)  # nothing shows that it has begun to wait
    rig.sim.type(f"swipe 5 {GREEN}")
    await enrolment
    await home.fires("denied")
    rig.sim.type("swipe 5 card 12345")
    await home.fires("denied", "unknown")
