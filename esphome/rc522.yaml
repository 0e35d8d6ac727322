# A door with an RC522 on SPI, for 13.56 MHz tags. See examples/rc522.yaml.
packages:
  redbee_common: !include common.yaml

redbee:
  reads: nfc

rc522_spi:
  id: redbee_reader
  update_interval: 250ms
  on_tag:
    - lambda: id(redbee_door).uid_arrived(x);
  on_tag_removed:
    - lambda: id(redbee_door).uid_left();
