blueprint:
  name: "Redbee: while a tag lies on a reader"
  description: >-
    Starts something when a tag is laid on a reader, and stops it when the tag is lifted. A restart of
    the gateway, the broker or Home Assistant does neither. It takes no notice of a block or a lockdown,
    so open no door with it.
  domain: automation
  homeassistant:
    min_version: 2024.12.0
  input:
    sensor:
      name: Reader
      description: The reader's sensor "Tag".
      selector:
        entity:
          filter:
            integration: mqtt
            domain: sensor
    tag_name:
      name: Tag
      description: Its name in Redbee, in any case. Leave it empty for any tag.
      default: ""
      selector:
        text:
    laid:
      name: When it is laid down
      selector:
        action:
    lifted:
      name: When it is lifted
      default: []
      selector:
        action:

# One run lasts for as long as the tag lies there. The runs that an outage queues behind it find the tag gone.
mode: queued
max_exceeded: silent

variables:
  sensor: !input sensor
  tag_name: !input tag_name

# The sensor is right again after any outage, where an event could be missed.
triggers:
  - trigger: state
    entity_id: !input sensor
    not_to: [unavailable, unknown, "none"]
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - alias: The tag lies there
    condition: template
    value_template: >-
      {{ has_value(sensor) and not is_state(sensor, 'none')
         and tag_name | string | trim | lower in ('', states(sensor) | lower) }}
  - if:
      - alias: It came after this automation was loaded
        condition: template
        value_template: >-
          {{ (trigger.platform == 'state' and trigger.from_state is not none
              and trigger.from_state.state not in ('unavailable', 'unknown', trigger.to_state.state))
             or as_timestamp(state_attr(sensor, 'since'), 0) > as_timestamp(this.last_changed) }}
    then: !input laid
  - alias: Wait until it is known to have gone
    wait_template: >-
      {{ has_value(sensor) and (is_state(sensor, 'none')
         or tag_name | string | trim | lower not in ('', states(sensor) | lower)) }}
  - sequence: !input lifted
