#!/bin/sh
# Starts Mosquitto with the login in MQTT_USERNAME and MQTT_PASSWORD. Run it in the broker's data folder.
set -eu
: "${MQTT_USERNAME:?is empty: set REDBEE_MQTT_USERNAME in .env}"
: "${MQTT_PASSWORD:?is empty: set REDBEE_MQTT_PASSWORD in .env}"

# The file is made anew, so that a changed login ends the old one.
umask 077
: >passwords
mosquitto_passwd -b passwords "$MQTT_USERNAME" "$MQTT_PASSWORD"
unset MQTT_PASSWORD

exec mosquitto -c "$(dirname "$0")/mosquitto.conf"
