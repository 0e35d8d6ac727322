blueprint:
  name: "Redbee: notify on an unknown tag"
  description: >-
    Tells you when a reader refuses a tag that it doesn't know. A stale swipe does nothing, and nor does
    one while a keeper is enrolling a tag at that reader.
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
    actions:
      name: Notification
      description: >-
        `{{ message }}` names the reader and the time. `{{ swipe.card }}` is the tag's printed
        number, which is enough to clone it.
      default:
        - action: persistent_notification.create
          data:
            title: Unknown tag
            message: "{{ message }}"
      selector:
        action:
    max_age:
      name: Oldest swipe
      description: An older swipe is ignored. The gateway's clock must agree with Home Assistant's.
      default: 30
      selector:
        number:
          min: 1
          max: 600
          unit_of_measurement: s

mode: parallel

variables:
  max_age: !input max_age
  swipe: "{{ trigger.payload_json if trigger.payload_json is defined else {} }}"

triggers:
  - trigger: device
    domain: mqtt
    device_id: !input reader
    type: denied
    subtype: tag

conditions:
  - alias: The tag is unknown
    condition: template
    value_template: "{{ swipe.reason == 'unknown' and not swipe.get('enrolling') }}"
  - alias: The swipe is fresh
    condition: template
    value_template: "{{ (as_timestamp(now()) - as_timestamp(swipe.time, 0)) | abs <= max_age }}"

actions:
  - variables:
      message: >-
        An unknown tag was swiped at {{ swipe.reader_name }} at
        {{ as_timestamp(swipe.time) | timestamp_custom('%H:%M:%S') }}.
  - sequence: !input actions
