# The names and help of the Home Assistant add-on's options.
configuration:
  admins:
    name: Admins
    description: >-
      The Home Assistant users who may do everything in Redbee, by the user name that they log in with.
      Add yourself. No one else is let in until an admin gives them a role.
  serial_port:
    name: Serial port
    description: >-
      Leave it empty to use the only FTDI adapter. With several, the log lists their paths under /dev/serial/by-id/.
      For a serial server, write tcp://host:port. If you have no RedBee, write none.
  mqtt_url:
    name: MQTT broker
    description: Leave it empty to use the Mosquitto broker app. For a broker of your own, write mqtt://192.168.1.10 or the like.
  mqtt_username:
    name: MQTT user name
    description: Only for a broker of your own.
  mqtt_password:
    name: MQTT password
    description: Only for a broker of your own.
  settings:
    name: More settings
    description: Any other of Redbee's settings, each as NAME=value, such as HISTORY_DAYS=90.
network:
  8099/tcp: The page and the API outside Home Assistant, for Redbee's own accounts. The sidebar doesn't need it.
