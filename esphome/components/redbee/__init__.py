"""Makes an ESPHome device a door for the Redbee gateway."""

from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
import esphome.final_validate as fv
from esphome import pins
from esphome.components import ota
from esphome.const import CONF_ID, CONF_INVERTED, CONF_OUTPUTS, CONF_REBOOT_TIMEOUT
from esphome.types import ConfigType

DEPENDENCIES = ["api"]

CONF_INPUTS = "inputs"
CONF_READER = "reader"
CONF_READS = "reads"

Redbee = cg.esphome_ns.namespace("redbee").class_("Redbee", cg.Component)


def _not_inverted(pin: ConfigType) -> ConfigType:
    if pin.get(CONF_INVERTED):
        raise cv.Invalid("Leave out 'inverted', and set the pin to 'low' in the gateway")
    return pin


def _numbered(schema: Any) -> Any:
    pin = cv.All(schema, _not_inverted)
    return cv.Schema({cv.Optional(str(number)): pin for number in range(1, 5)})


def _each_number_once(config: ConfigType) -> ConfigType:
    for number in config[CONF_INPUTS]:
        if number in config[CONF_OUTPUTS]:
            raise cv.Invalid(f"Pin {number} is an output already", path=[CONF_INPUTS, number])
    return config


def _never_reboots(_: ConfigType) -> None:
    for name in ("api", "wifi", "mqtt"):
        peer = fv.full_config.get().get(name)
        if peer and peer[CONF_REBOOT_TIMEOUT].total_milliseconds:
            raise cv.Invalid(f"Add 'reboot_timeout: 0s' under '{name}:', or an outage keeps restarting the door")


CONFIG_SCHEMA = cv.All(
    cv.Schema(
        {
            cv.GenerateID(): cv.declare_id(Redbee),
            cv.Required(CONF_READER): cv.use_id(cg.Component),
            cv.Required(CONF_READS): cv.one_of("card", "nfc", "bits"),
            cv.Optional(CONF_OUTPUTS, default={}): _numbered(pins.internal_gpio_output_pin_schema),
            cv.Optional(CONF_INPUTS, default={}): _numbered(pins.gpio_input_pullup_pin_schema),
        }
    ).extend(cv.COMPONENT_SCHEMA),
    _each_number_once,
    cv.only_on(["esp32", "host"]),  # an ESP8266 has no room for the list
)

FINAL_VALIDATE_SCHEMA = _never_reboots


async def to_code(config: ConfigType) -> None:
    reader = await cg.get_variable(config[CONF_READER])
    door = cg.new_Pvariable(config[CONF_ID], reader, config[CONF_READS])
    await cg.register_component(door, config)
    for number, pin in config[CONF_OUTPUTS].items():
        cg.add(door.set_output(int(number), await cg.gpio_pin_expression(pin)))
    for number, pin in config[CONF_INPUTS].items():
        cg.add(door.set_input(int(number), await cg.gpio_pin_expression(pin)))
    ota.request_ota_state_listeners()
