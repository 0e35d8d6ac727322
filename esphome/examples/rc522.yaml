packages:
  redbee: github://redbee-rfid/redbee/esphome/rc522.yaml@main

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

spi: {clk_pin: GPIO18, miso_pin: GPIO19, mosi_pin: GPIO23}
rc522_spi: {cs_pin: GPIO21}

redbee:
  outputs: {1: GPIO26}
  inputs: {2: GPIO32, 3: GPIO33}
