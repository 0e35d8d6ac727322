package xbee

import (
	"context"
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/internal/cli/prompt"
)

// Role is where a module will sit.
type Role string

// The roles. A module with none broadcasts once, as with RoleAny.
const (
	RoleGateway Role = "gateway"
	RoleReader  Role = "reader"
	RoleAny     Role = "any"
)

const (
	// gatewayAddress is the factory's MY, so a reader's module also reaches a gateway's that has no role.
	gatewayAddress = 0
	// highestAddress is the last value of MY that is a 16-bit address.
	highestAddress = 0xFFFD
	// gatewayRetries has each broadcast sent three times.
	gatewayRetries = 1
)

// ParseRole reads a role, or its first letters.
func ParseRole(text string) (Role, error) {
	for _, role := range []Role{RoleGateway, RoleReader, RoleAny} {
		if text != "" && strings.HasPrefix(string(role), strings.ToLower(text)) {
			return role, nil
		}
	}
	return "", fmt.Errorf("%.20q is not what a module is for: give gateway, reader or any", text)
}

// AskRole asks until it gets a role.
func AskRole(ctx context.Context, d *prompt.Dialog) (Role, error) {
	for {
		answer, err := d.Ask(ctx, "Is this module for the gateway or for a reader? [gateway/reader/any]")
		if err != nil {
			return "", err
		}
		role, err := ParseRole(answer)
		if err == nil {
			return role, nil
		}
		d.Say("%v", err)
	}
}

// address sets whom the module sends to, and how often. A reader's gets an address of its own from
// its serial number, since a receiver tells a repeated packet from a new one by its sender.
func (r Role) address(v values) {
	v["DH"], v["DL"] = 0, broadcast
	switch r {
	case RoleGateway:
		v["MY"], v["RR"] = gatewayAddress, gatewayRetries
	case RoleReader:
		v["MY"], v["DL"], v["RR"] = 1+v["SL"]%highestAddress, gatewayAddress, 0
	}
}

// explanation says what the role does for the radio.
func (r Role) explanation() string {
	switch r {
	case RoleGateway:
		return "As the gateway's module, it sends each broadcast three times."
	case RoleReader:
		return "As a reader's module, it sends to the gateway's alone, and retries. Set that one up with --for gateway."
	}
	return "It broadcasts each packet once. With --for gateway and --for reader, far fewer swipes are lost."
}
