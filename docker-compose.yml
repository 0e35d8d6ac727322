# Copy .env.example to .env, fill it in, and run `docker compose up -d`. See docs/docker.md.
name: redbee

# Mosquitto runs too, unless .env names your own broker.
include:
  - docker/mosquitto/compose${REDBEE_MQTT_URL:+-none}.yml

x-gateway: &gateway
  build: .
  read_only: true
  tmpfs: ["/tmp:mode=1777,size=64m"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 5m, max-file: "3"}

services:
  # It has no depends_on, since doors must work while the broker doesn't.
  redbee:
    <<: *gateway
    restart: unless-stopped
    env_file:
      - {path: .env, required: false}
    environment:
      REDBEE_DATA_DIR: /data
      REDBEE_MQTT_URL: ${REDBEE_MQTT_URL:-mqtt://${REDBEE_MQTT_USERNAME:-redbee}@mosquitto}
      REDBEE_MQTT_PASSWORD: ${REDBEE_MQTT_PASSWORD:-}
      REDBEE_HTTP_PASSWORD: ${REDBEE_HTTP_PASSWORD:-}
      # With no password the page stays on the container's loopback, where the health check finds it.
      REDBEE_HTTP_LISTEN: ${REDBEE_HTTP_PASSWORD:+0.0.0.0:8080}
    ports: ["${PAGE_PORT:-8080}:8080"]
    extra_hosts: ["host.docker.internal:host-gateway"]
    # A `devices:` line needs the adapter at the start, and loses it at a replug. The host's /dev
    # shows it whenever it is there, and the rule lets the container open USB serial ports (ttyUSB).
    volumes:
      - data:/data
      - /dev:/host/dev:ro
    device_cgroup_rules: ["c 188:* rw"]
    group_add: ["${SERIAL_GID:-20}"]

  # Simulated readers: `docker compose up demo`. Its ports let it run beside the gateway.
  demo:
    <<: *gateway
    profiles: [demo]
    command: [demo, "--http=0.0.0.0:8081", "--mqtt=0.0.0.0:1884"]
    environment:
      REDBEE_MQTT_PASSWORD: ${REDBEE_MQTT_PASSWORD:-}
      REDBEE_HTTP_PASSWORD: ${REDBEE_HTTP_PASSWORD:-}
      REDBEE_HTTP_LISTEN: 0.0.0.0:8081 # for the health check
      TZ: ${TZ:-}
    ports: ["8081:8081", "1884:1884"]

volumes:
  data:
