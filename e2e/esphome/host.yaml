# The package as a Linux program. It listens on every interface, so run it in a network namespace.
#
#   RFID_TTY          the RDM6300's terminal
#   API_PORT          the API's port, with no encryption. It ends the device's name, so that each copy is another device
#   INPUT_DIR         optional: pins 2 and 3 are low while this folder has a file named "2" or "3"
#   ESPHOME_PREFDIR   optional: the folder that stands for the flash
substitutions:
  redbee_source: ../../esphome/components

packages:
  redbee: !include ../../esphome/rdm6300.yaml

esphome:
  name: redbee-host
  includes: [switch_pin.h]
  on_boot:
    priority: 2000
    then:
      - lambda: |-
          if (const char *tty = getenv("RFID_TTY"))
            id(redbee_uart).set_name(tty);
          if (const char *port = getenv("API_PORT")) {
            api::global_api_server->set_port(atoi(port));
            static const std::string name = std::string("redbee-host-") + port;
            App.pre_setup(name.c_str(), name.size(), "", 0);
          }
          id(redbee_door).set_input(2, new SwitchPin("2"));
          id(redbee_door).set_input(3, new SwitchPin("3"));

host:

# A host build rewrites its whole flash at each interval, changed or not. The package writes at once.
preferences:
  flash_write_interval: never

mdns:
  disabled: true

logger:
  level: DEBUG

uart:
  port: /dev/null

redbee:
  outputs: {1: GPIO4, 4: GPIO5}
