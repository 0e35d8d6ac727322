"""A real Home Assistant in this process, started by its own bootstrap."""

import json
import shutil
import socket
from pathlib import Path
from typing import Any, cast

from homeassistant import bootstrap, config, loader
from homeassistant.components.mqtt.client import async_on_subscribe_done, async_subscribe
from homeassistant.components.mqtt.models import DATA_MQTT, ReceiveMessage
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry, entity_registry

from programs import free_port
from waiting import until, until_equal

BLUEPRINTS = Path(__file__).parents[2] / "examples" / "home-assistant"

# The rest, from the front end to speech, would take a gigabyte, and some of it calls home.
bootstrap.DEFAULT_INTEGRATIONS.intersection_update({"automation", "tag"})


class Home:
    hass: HomeAssistant

    def __init__(self, folder: Path, broker_port: int) -> None:
        self.folder = folder
        self.broker_port = broker_port
        self.running = False
        self.scans: list[dict[str, Any]] = []  # the data of each tag_scanned
        self.fired: list[str] = []  # the alias of each automation that has run
        shutil.copytree(BLUEPRINTS, folder / "blueprints" / "automation" / "redbee")
        (folder / "automations.yaml").write_text("[]")

    async def start(self) -> None:
        # Without its stored HTTP settings, it takes those below at each start.
        (self.folder / ".storage" / "http").unlink(missing_ok=True)
        (self.folder / "configuration.yaml").write_text(
            f"http: {{server_host: 127.0.0.1, server_port: {free_port()}}}\nautomation: !include automations.yaml\n"
        )
        self.hass = hass = HomeAssistant(str(self.folder))
        self.running = True
        loader.async_setup(hass)
        hass.config.skip_pip = True

        @callback
        def note(event: Event) -> None:
            if event.event_type == "tag_scanned":
                self.scans.append(dict(event.data))
            else:
                self.fired.append(event.data["name"])

        hass.bus.async_listen("tag_scanned", note)
        hass.bus.async_listen("automation_triggered", note)
        assert await bootstrap.async_from_config_dict(await config.async_hass_config_yaml(hass), hass)
        await hass.async_start()
        if not hass.config_entries.async_entries("mqtt"):
            await self.add_mqtt_integration()

    async def add_mqtt_integration(self) -> None:
        flows = self.hass.config_entries.flow
        form = await flows.async_init("mqtt", context={"source": "user"})
        other = {"set_client_cert": False, "set_ca_cert": "off"}
        answers = {"broker": "127.0.0.1", "port": self.broker_port, "protocol": "5", "other_settings": other}
        outcome = await flows.async_configure(form["flow_id"], answers)
        assert outcome["type"] == "create_entry", outcome

    async def stop(self) -> None:
        if self.running:
            self.running = False
            await self.hass.async_stop(force=True)
            # It leaves this to the end of its process, so that the broker sends its will.
            if DATA_MQTT in self.hass.data and (connection := self.hass.data[DATA_MQTT].client._mqttc.socket()):
                cast(socket.socket, connection).shutdown(socket.SHUT_RDWR)

    async def reconnect(self) -> None:
        """Waits until it is back at a broker that has restarted, and has announced itself."""
        births = await self.listen("homeassistant/status")
        await until(lambda: "online" in births)

    def device(self, identifier: str) -> device_registry.DeviceEntry:
        return self.devices()[identifier]

    def devices(self) -> dict[str, device_registry.DeviceEntry]:
        entry = self.hass.config_entries.async_entries("mqtt")[0]
        found = device_registry.async_entries_for_config_entry(device_registry.async_get(self.hass), entry.entry_id)
        return {identifier: device for device in found for _, identifier in device.identifiers}

    def entities(self) -> dict[str, entity_registry.RegistryEntry]:
        """All registered MQTT entities, orphans and disabled ones too."""
        return {key: e for key, e in entity_registry.async_get(self.hass).entities.items() if e.platform == "mqtt"}

    def discovered(self, platform: str) -> int:
        return sum(kind == platform for kind, _ in self.hass.data[DATA_MQTT].discovery_already_discovered)

    def state(self, entity: str) -> str | None:
        state = self.hass.states.get(entity)
        return state.state if state else None

    def attribute(self, entity: str, name: str) -> Any:
        state = self.hass.states.get(entity)
        return state.attributes.get(name) if state else None

    def unavailable(self) -> list[str]:
        return [
            key for key, e in self.entities().items() if not e.disabled and self.state(key) in (None, "unavailable")
        ]

    async def shows(self, entity: str, state: str) -> None:
        await until_equal(lambda: (entity, self.state(entity)), (entity, state))

    async def has(self, *entities: str) -> None:
        """Waits until these entities are there, and all are available."""
        await until_equal(lambda: sorted(set(entities) - set(self.entities())) + self.unavailable(), [])

    async def lacks(self, *entities: str) -> None:
        await until_equal(lambda: sorted(set(entities) & set(self.entities())), [])

    async def call(self, action: str, entity: str, **data: Any) -> None:
        await self.hass.services.async_call(entity.split(".")[0], action, {"entity_id": entity, **data}, blocking=True)

    async def publish(self, topic: str, payload: str) -> None:
        await self.hass.services.async_call("mqtt", "publish", {"topic": topic, "payload": payload}, blocking=True)

    async def listen(self, topic: str) -> list[str]:
        """Returns a list that grows by each payload that reaches Home Assistant there."""
        payloads: list[str] = []

        @callback
        def note(message: ReceiveMessage) -> None:
            payloads.append(str(message.payload))

        subscribed: list[bool] = []
        await async_subscribe(self.hass, topic, note)
        async_on_subscribe_done(self.hass, topic, 0, lambda: subscribed.append(True))
        await until(lambda: subscribed)
        return payloads

    async def enable(self, *entities: str) -> None:
        for entity in entities:
            entity_registry.async_get(self.hass).async_update_entity(entity, disabled_by=None)
        await self.stop()
        await self.start()
        await self.has(*entities)

    async def automate(self, automations: dict[str, dict[str, Any]]) -> None:
        listed = [{"id": alias, "alias": alias} | automation for alias, automation in automations.items()]
        (self.folder / "automations.yaml").write_text(json.dumps(listed))
        await self.hass.services.async_call("automation", "reload", blocking=True)
        await until(lambda: [s.state for s in self.hass.states.async_all("automation")] == ["on"] * len(listed))

    def on_device(self, kind: str, subtype: str = "tag", device: str = "redbee_5") -> dict[str, Any]:
        device_id = self.device(device).id
        return on({"trigger": "device", "domain": "mqtt", "device_id": device_id, "type": kind, "subtype": subtype})

    def blueprint(self, name: str, **inputs: Any) -> dict[str, Any]:
        inputs["reader"] = self.device("redbee_5").id
        return {"use_blueprint": {"path": f"redbee/{name}.yaml", "input": inputs}}

    async def fires(self, *aliases: str) -> None:
        """Waits until exactly these automations have run since the last call."""
        await until(lambda: len(self.fired) >= len(aliases))
        await self.hass.async_block_till_done()
        assert sorted(self.fired) == sorted(aliases)
        self.fired.clear()


def on(trigger: dict[str, Any]) -> dict[str, Any]:
    return {"triggers": [trigger], "actions": [], "mode": "parallel"}
