blueprint:
  name: "Redbee: when a person arrives"
  description: >-
    Runs actions when a reader lets one of the given people in, with any of their tags. A refused
    swipe and a stale one do nothing. In the actions, `swipe` is the whole event.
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
    people:
      name: People
      description: >-
        Whole names as Redbee's People page shows them, in any case. If two people share a name,
        give the member number instead.
      selector:
        text:
          multiple: true
    actions:
      name: Actions
      description: "`{{ swipe.person_name }}` is who arrived."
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
  people: !input people
  max_age: !input max_age
  swipe: "{{ trigger.payload_json if trigger.payload_json is defined else {} }}"

triggers:
  - trigger: device
    domain: mqtt
    device_id: !input reader
    type: granted
    subtype: tag

conditions:
  - alias: The person is one of those given
    condition: template
    value_template: >-
      {% set wanted = (people if people is list else [people])
         | map('string') | map('trim') | map('lower') | select | list %}
      {{ swipe.get('person_name', '') | lower in wanted or swipe.get('person', '') | lower in wanted }}
  - alias: The swipe is fresh
    condition: template
    value_template: "{{ (as_timestamp(now()) - as_timestamp(swipe.time, 0)) | abs <= max_age }}"

actions: !input actions
