blueprint:
  name: "Redbee: notify on an alarm"
  description: >-
    Tells you of an alarm at any of a gateway's doors. One that was held up by an outage comes late,
    with its own time. In the actions, `event` is the whole event.
  domain: automation
  homeassistant:
    min_version: 2024.12.0
  input:
    alarms:
      name: Alarms
      default: [forced, held_open, relock_failed, stale_tag, duplicate_id, tamper]
      selector:
        select:
          multiple: true
          options:
            - {value: forced, label: Forced open}
            - {value: held_open, label: Left open}
            - {value: relock_failed, label: Not confirmed locked or off}
            - {value: stale_tag, label: May have opened for a refused tag}
            - {value: duplicate_id, label: Two readers with one id}
            - {value: tamper, label: Tampered with}
    actions:
      name: Notification
      description: "`{{ message }}` says what happened, where and when. It has no tag's number."
      default:
        - action: persistent_notification.create
          data:
            title: Door alarm
            message: "{{ message }}"
      selector:
        action:
    base_topic:
      name: Base topic
      description: The gateway's REDBEE_BASE_TOPIC.
      default: redbee
      selector:
        text:

# A dead serial line can raise an alarm at every door at once.
mode: queued
max: 300

trigger_variables:
  base_topic: !input base_topic

variables:
  alarms: !input alarms
  event: "{{ trigger.payload_json if trigger.payload_json is defined else {} }}"

triggers:
  - trigger: mqtt
    topic: "{{ base_topic }}/+/events/alarm"
    qos: 1
  - trigger: mqtt
    topic: "{{ base_topic }}/+/late/alarm"
    qos: 1

conditions:
  - alias: The alarm is one of those chosen
    condition: template
    value_template: "{{ event.get('alarm') in alarms }}"

actions:
  - variables:
      message: >-
        {{ event.reader_name or 'A reader' }} {{ {
          'forced': 'was forced open',
          'held_open': 'was left open',
          'relock_failed': 'did not confirm that it had locked or switched off',
          'stale_tag': 'may have opened for a tag that is not allowed',
          'tamper': 'was tampered with',
          'duplicate_id': 'shared its id with a second reader'}[event.alarm] }} on {{
          as_timestamp(event.time) | timestamp_custom('%d %b at %H:%M') }}.
  - sequence: !input actions
