package esphome

import (
	"context"
	"encoding/base64"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

const (
	defaultPort = "6053"
	keySize     = 32
)

type driver struct{}

// NewDriver returns the driver of the kind esphome.
func NewDriver(device.Host) device.Driver { return driver{} }

func (driver) Check(a device.Address) (_ device.Address, err error) {
	if a.Port, err = hostAndPort(strings.TrimSpace(a.Port)); err != nil {
		return a, err
	}
	a.Key = strings.Trim(a.Key, "\"' \t\r\n") // as it is copied from a YAML file
	key, err := base64.StdEncoding.DecodeString(a.Key)
	switch {
	case a.Unit != 0:
		return a, apierr.Field("address", "an ESPHome device has none: its host goes in port")
	case a.Insecure && a.Key != "":
		return a, apierr.Field("insecure", "leave it out, since there is a key")
	case a.Insecure:
	case a.Key == "":
		return a, apierr.Field("key", "give the one in the device's file, under api and encryption, or set insecure if it has none")
	case err != nil || len(key) != keySize:
		return a, apierr.Field("key", "an ESPHome key has 44 characters, and ends in =")
	case [keySize]byte(key) == [keySize]byte{}:
		return a, apierr.Field("key", "anyone can guess a key of zeros: make a new one")
	}
	return a, nil
}

func hostAndPort(given string) (string, error) {
	host, port, err := net.SplitHostPort(given)
	if err != nil {
		host, port = strings.Trim(given, "[]"), defaultPort
	}
	_, notIP := netip.ParseAddr(host)
	isName, _ := regexp.MatchString(`^\w[\w.-]{0,252}$`, host)
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 || notIP != nil && !isName {
		return "", apierr.Field("port", "give the device's IP address or name, as in 192.168.1.20 or shed.example:%s", defaultPort)
	}
	return net.JoinHostPort(strings.ToLower(host), strconv.FormatUint(number, 10)), nil
}

// Add changes nothing on the device.
func (driver) Add(ctx context.Context, a device.Address) (device.Address, error) {
	found, err := ask(ctx, a)
	if err != nil {
		fault, code := explain(a.Port, err), api.CodeInvalid
		if fault.Code == "" || fault.Code == api.ProblemPort {
			code = api.CodeOffline
		}
		return a, apierr.With(code, "%s", fault.Text)
	}
	a.Identity = found.identity()
	return a, nil
}

// ask returns what a device says of itself, if no gateway is using it.
func ask(ctx context.Context, address device.Address) (a about, err error) {
	ctx, cancel := context.WithTimeout(ctx, dialTime+quietTime+answerTime)
	defer cancel()
	conn, err := dial(ctx, address)
	if err != nil {
		return a, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	if a, err = greet(conn); err == nil && a.worksAs() != 0 {
		// That gateway may just have let go.
		select {
		case <-time.After(quietTime - a.quiet.duration() + slack):
		case <-ctx.Done():
		}
		if a, err = greet(conn); err == nil && a.worksAs() != 0 {
			err = inUse(a.worksAs())
		}
	}
	return a, err
}

func greet(conn *native.Conn) (about, error) {
	line, err := "", conn.Send("hello")
	for err == nil && !strings.HasPrefix(line, "about ") {
		line, err = conn.Receive()
	}
	if err != nil {
		return about{}, err
	}
	return parseAbout(line)
}

func (driver) Open(setup device.Setup) device.Device {
	ctx, cancel := context.WithCancel(context.Background())
	go keepLink(ctx, setup)
	return New(setup, cancel)
}
