# What the four readers' packages share. Include one of those, not this.
substitutions:
  redbee_source: github://redbee-rfid/redbee@main

esphome:
  min_version: 2026.10.0

external_components:
  - source: ${redbee_source}
    components: [redbee]

api:
  reboot_timeout: 0s
  custom_services: true
  homeassistant_services: true

redbee:
  id: redbee_door
  reader: redbee_reader
