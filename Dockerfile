# Home Assistant's Supervisor sets this when it builds the add-on, and so picks the last stage.
ARG BUILD_ARCH

# The build runs on the builder's own processor and cross-compiles, so no platform needs an emulator.
FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY . .
ARG TARGETARCH
ARG TARGETVARIANT
ARG BUILD_VERSION=dev
ARG VERSION=$BUILD_VERSION
# A 32-bit system on a 64-bit kernel is linux/arm/v8, and Go has no GOARM above 7.
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    if [ "$TARGETARCH" = arm ]; then export GOARM="$(echo "$TARGETVARIANT" | tr -d v | tr 8 7)"; fi && \
    CGO_ENABLED=0 GOOS=linux GOARCH="$TARGETARCH" go build -trimpath -buildvcs=false \
        -ldflags "-s -w -X github.com/redbee-rfid/redbee/internal/version.stamp=$VERSION" \
        -o out/redbee ./cmd/redbee
RUN mkdir -p out/writable && mkdir -m 0700 out/writable/data && mkdir -m 1777 out/writable/tmp

FROM scratch AS base
ARG BUILD_VERSION=dev
ARG VERSION=$BUILD_VERSION
LABEL org.opencontainers.image.title="Redbee" \
      org.opencontainers.image.description="A gateway from RFID readers to MQTT and Home Assistant" \
      org.opencontainers.image.source="https://github.com/redbee-rfid/redbee" \
      org.opencontainers.image.licenses="MIT" \
      org.opencontainers.image.version="$VERSION"
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /src/LICENSE /LICENSE
# A new volume takes its owner from the folder that it covers.
COPY --from=build --chown=65532:65532 /src/out/writable/ /
COPY --from=build /src/out/redbee /usr/local/bin/redbee
# No one could reach a broker on the container's loopback. Beyond it, the start asks for a password or a URL.
ENV PATH=/usr/local/bin \
    REDBEE_DATA_DIR=/data \
    REDBEE_MQTT_LISTEN=0.0.0.0:1883
VOLUME ["/data"]
EXPOSE 1883 8080

FROM base AS image
USER 65532:65532
HEALTHCHECK --interval=30s --timeout=15s --start-period=30s CMD ["redbee", "health"]
ENTRYPOINT ["redbee"]

# It runs as root, who owns the Supervisor's /data. It has no health check: the Supervisor would restart it, and so stop
# the doors, for a missing broker. Even NONE counts as one there, and leaves the add-on "starting" for ever.
FROM base AS image-addon
ENTRYPOINT ["redbee", "addon"]

FROM image${BUILD_ARCH:+-addon}
