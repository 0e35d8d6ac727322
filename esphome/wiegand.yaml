# A door with a Wiegand reader. See examples/wiegand.yaml.
packages:
  redbee_common: !include common.yaml

redbee:
  reads: bits

wiegand:
  id: redbee_reader
  on_raw:
    - lambda: id(redbee_door).read_bits(bits, value);
