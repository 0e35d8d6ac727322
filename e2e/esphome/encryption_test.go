//go:build e2e && linux

package esphome_test

import (
	"encoding/base64"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

var (
	rightKey = []byte("the key of the shed, of 32 bytes")
	wrongKey = []byte("the key of the barn, of 32 bytes")
)

func inBase64(key []byte) string { return base64.StdEncoding.EncodeToString(key) }

func startResponder(t *testing.T, action string) (*rig.Process, string) {
	address := rig.FreeAddress(t)
	responder := rig.StartProcess(t, exec.Command(peer(t, "E2E_RESPONDER"), address, inBase64(rightKey), action))
	responder.WaitOutput("listening")
	return responder, address
}

func TestEncryptionAgainstAnotherImplementation(t *testing.T) {
	t.Parallel()
	responder, address := startResponder(t, "redbee")
	conn, err := native.Dial(t.Context(), address, rightKey)
	rig.Must(t, err)
	defer conn.Close()
	rig.Says(t, conn.Version, "esphome-native-api")
	go conn.Receive() //nolint:errcheck // it answers the pings until the end

	for i := range 20 {
		line := fmt.Sprint(i, strings.Repeat(" 32:004d7603", 10*i))
		rig.Must(t, conn.Send(line))
		responder.WaitOutput("called with " + line + "\n")
	}
}
