# A door with an RDM6300, for 125 kHz fobs. See examples/rdm6300.yaml.
packages:
  redbee_common: !include common.yaml

redbee:
  reads: card

uart:
  id: redbee_uart
  baud_rate: 9600

rdm6300:
  id: redbee_reader
  uart_id: redbee_uart
  on_tag:
    - lambda: id(redbee_door).read_bits(32, x);
