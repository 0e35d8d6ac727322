//go:build e2e && linux

package esphome_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// check runs esphome config on a user's file. Git takes our repository's address for a copy of the working tree,
// so the package and its component are fetched as a user's are.
func check(t *testing.T, repository, file string) (output string, err error) {
	t.Helper()
	path := rig.WriteFile(t, "shed.yaml", file)
	secrets := fmt.Sprintf("wifi_ssid: home\nwifi_password: a password\nshed_key: %s\n", inBase64(rightKey))
	rig.Must(t, os.WriteFile(filepath.Join(filepath.Dir(path), "secrets.yaml"), []byte(secrets), 0o600))
	config := fmt.Sprintf("[url %q]\ninsteadOf = https://github.com/redbee-rfid/redbee.git\n", "file://"+repository)
	cmd := exec.CommandContext(t.Context(), peer(t, "E2E_ESPHOME"), "config", path)
	cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+rig.WriteFile(t, "gitconfig", config))
	printed, err := cmd.CombinedOutput()
	return string(printed), err
}

func TestExamples(t *testing.T) {
	t.Parallel()
	repository := t.TempDir()
	rig.Must(t, os.CopyFS(filepath.Join(repository, "esphome"), os.DirFS("../../esphome")))
	for _, words := range []string{"init -b main", "add .", "-c user.name=test -c user.email=test@example.com commit -m test"} {
		if result := rig.Run(t, exec.Command("git", append([]string{"-C", repository}, strings.Fields(words)...)...)); result.Status != 0 {
			t.Fatal(result.Stderr)
		}
	}
	read := func(path string) string {
		text, err := os.ReadFile(path)
		rig.Must(t, err)
		return string(text)
	}

	for _, reader := range []string{"rdm6300", "pn532", "rc522", "wiegand"} {
		output, err := check(t, repository, read("../../esphome/examples/"+reader+".yaml"))
		if err != nil || strings.Contains(output, "WARNING") || !strings.Contains(output, "\n"+reader) {
			t.Errorf("%s: %v: %s", reader, err, output)
		}
	}

	example := read("../../esphome/examples/rdm6300.yaml")
	for message, change := range map[string][2]string{
		"Add 'reboot_timeout: 0s' under 'wifi:'": {"reboot_timeout: 0s", ""},
		"Leave out 'inverted'":                   {"GPIO26", "{number: GPIO26, inverted: true}"},
	} {
		output, err := check(t, repository, strings.Replace(example, change[0], change[1], 1))
		rig.Equal(t, "it is refused", err != nil, true)
		rig.Says(t, output, message)
	}

	guide := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(read("../../docs/esphome.md"))
	rig.Equal(t, "the guide's file", strings.ReplaceAll(guide[1], "\n\n", "\n"), strings.ReplaceAll(example, "\n\n", "\n"))
}
