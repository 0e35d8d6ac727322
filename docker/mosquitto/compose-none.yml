# What docker-compose.yml includes in place of Mosquitto when REDBEE_MQTT_URL names your own broker.
services: {}
