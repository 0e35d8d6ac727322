# The broker that docker-compose.yml includes while REDBEE_MQTT_URL is empty.
services:
  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    # The image's own user. As root it would need capabilities to become that user.
    user: "1883:1883"
    working_dir: /mosquitto/data
    entrypoint: [/bin/sh, /mosquitto/config/start.sh]
    environment:
      MQTT_USERNAME: ${REDBEE_MQTT_USERNAME:-redbee}
      MQTT_PASSWORD: ${REDBEE_MQTT_PASSWORD:?copy .env.example to .env, and set a password or REDBEE_MQTT_URL there}
    ports: ["${BROKER_PORT:-1883}:1883"]
    volumes:
      - .:/mosquitto/config:ro
      - mosquitto:/mosquitto/data
    read_only: true
    tmpfs: ["/tmp:mode=1777,size=1m"] # for mosquitto_passwd
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: json-file
      options: {max-size: 5m, max-file: "3"}

volumes:
  mosquitto:
