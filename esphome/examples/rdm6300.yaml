packages:
  redbee: github://redbee-rfid/redbee/esphome/rdm6300.yaml@main

esphome:
  name: shed

esp32:
  variant: esp32

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  reboot_timeout: 0s
  power_save_mode: none

api:
  encryption:
    key: !secret shed_key

ota:
  - platform: esphome
    encryption:

logger:

uart: {rx_pin: GPIO16}

redbee:
  outputs: {1: GPIO26}
  inputs: {2: GPIO32, 3: GPIO33}
