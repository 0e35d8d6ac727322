# The Home Assistant add-on. It is at the top because the Supervisor builds from this file's folder alone.
name: Redbee
slug: redbee
version: dev # scripts/offer-addon sets it, on the branch release
description: Brings RFID readers into Home Assistant, for tags, automations and doors
url: https://github.com/redbee-rfid/redbee
arch: [aarch64, amd64]
startup: services # doors don't wait for Home Assistant
init: false
uart: true
map: [ssl, "app_config:rw"] # for the settings that name a file
services: ["mqtt:want"]
watchdog: "tcp://[HOST]:[PORT:8099]"

ingress: true
ingress_port: 8099
ingress_stream: true # an import can be larger than the Supervisor would buffer
panel_title: Redbee
panel_icon: mdi:nfc-variant
panel_admin: false # Redbee's own roles decide
ports:
  8099/tcp: null

backup: hot
backup_pre: redbee addon before-backup
backup_post: redbee addon after-backup
backup_exclude: [in-use, "redbee.db-shm"]

options:
  admins: []
  settings: []
schema:
  admins: [str]
  # Not a device: the Supervisor would refuse to start the add-on while that is unplugged.
  serial_port: str?
  mqtt_url: str?
  mqtt_username: str?
  mqtt_password: password?
  settings: [str]
