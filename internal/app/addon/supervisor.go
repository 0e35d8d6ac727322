package addon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/internal/config"
)

const (
	// SupervisorAddress is where the Supervisor is in every installation. Ingress comes from there too.
	SupervisorAddress = "172.30.32.2:80"
	// Listen is where the page is served. Its port is the ingress_port of config.yaml.
	Listen = "0.0.0.0:8099"

	// usualBroker stands in the settings until the Supervisor has named the broker. It is never dialled.
	usualBroker = "mqtt://core-mosquitto:1883"

	answerLimit = 10 * time.Second
	maxAnswer   = 64 << 10
)

// ErrNoBroker means that no add-on provides MQTT.
var ErrNoBroker = errors.New("there is no MQTT broker, so the readers can't appear in Home Assistant: " +
	"install and start the Mosquitto broker app (Settings > Apps), or set the option mqtt_url. Doors work meanwhile")

// Supervisor is a client of Home Assistant's Supervisor, for one goroutine.
type Supervisor struct {
	Address netip.AddrPort
	Token   string

	known *broker
}

type broker struct {
	Host, Username, Password string
	Port                     int
	SSL                      bool
}

// Broker returns the settings with the broker that an add-on provides. While the Supervisor
// doesn't answer, as during its own update, its last answer holds.
func (s *Supervisor) Broker(ctx context.Context, settings config.Config) (config.Config, error) {
	found, err := s.ask(ctx)
	if err == nil || errors.Is(err, ErrNoBroker) {
		s.known = found
	}
	if s.known == nil {
		return settings, err
	}
	scheme := "mqtt://"
	if s.known.SSL {
		scheme = "mqtts://"
	}
	settings.MQTTURL = scheme + net.JoinHostPort(s.known.Host, strconv.Itoa(s.known.Port))
	settings.MQTTUsername, settings.MQTTPassword = s.known.Username, s.known.Password
	return settings, nil
}

func (s *Supervisor) ask(ctx context.Context) (*broker, error) {
	const retry = "Redbee keeps asking, and doors work meanwhile"
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+s.Address.String()+"/services/mqtt", nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+s.Token)
	client := http.Client{Timeout: answerLimit, Transport: &http.Transport{DisableKeepAlives: true}} // with no proxy
	response, err := client.Do(request)
	if err != nil {
		// The cause would name a new port each time, and so make a new problem.
		return nil, errors.New("the Supervisor doesn't answer when asked for the MQTT broker. " + retry)
	}
	defer response.Body.Close()

	var answer struct {
		Message string
		Data    broker
	}
	err = json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(&answer)
	switch {
	case err == nil && answer.Message == "Service not enabled":
		return nil, ErrNoBroker
	case err != nil || response.StatusCode != http.StatusOK || answer.Data.Host == "" || answer.Data.Port == 0:
		return nil, fmt.Errorf("the Supervisor named no MQTT broker (HTTP %d, %.200q). %s", response.StatusCode, answer.Message, retry)
	}
	return &answer.Data, nil
}
