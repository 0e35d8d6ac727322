blueprint:
  name: "Redbee: act on a tag at a reader"
  description: >-
    Runs actions when one of the given tags is swiped at a reader. A blocked tag, a swipe during a
    lockdown and a stale swipe do nothing. In the actions, `swipe` is the whole event.
  domain: automation
  homeassistant:
    min_version: 2024.12.0
  input:
    reader:
      name: Reader
      selector:
        device:
          filter:
            - {integration: mqtt, model: RedBee RFID reader}
            - {integration: mqtt, model: ESPHome RFID reader}
            - {integration: mqtt, model: EM4100 RFID reader}
            - {integration: mqtt, model: OSDP reader}
    tags:
      name: Tags
      description: Tag IDs as Settings, Tags shows them, such as 01026F6C3A or nfc:04AF68DAC85A80.
      selector:
        text:
          multiple: true
    actions:
      name: Actions
      selector:
        action:
    max_age:
      name: Oldest swipe
      description: An older swipe is ignored. The gateway's clock must agree with Home Assistant's.
      default: 5
      selector:
        number:
          min: 1
          max: 60
          unit_of_measurement: s

# Not queued: a swipe that had waited its turn would be stale.
mode: parallel

variables:
  tags: !input tags
  max_age: !input max_age
  swipe: "{{ trigger.payload_json if trigger.payload_json is defined else {} }}"

triggers:
  - trigger: device
    domain: mqtt
    device_id: !input reader
    type: scanned
    subtype: tag

conditions:
  - alias: The tag is one of those given
    condition: template
    value_template: >-
      {{ (swipe.get('uid') or swipe.get('credential', '?')) | upper | regex_replace('[ :-]', '')
         in (tags if tags is list else [tags]) | map('string') | map('upper') | map('regex_replace', '[ :-]', '') }}
  - alias: The swipe is fresh
    condition: template
    value_template: "{{ (as_timestamp(now()) - as_timestamp(swipe.time, 0)) | abs <= max_age }}"

actions: !input actions
