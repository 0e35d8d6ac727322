// Package nodered runs the Node-RED that .ci/node-red installs, for the tests here and the benchmark.
package nodered

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// settings keeps Node-RED on a free loopback port, and from calling home.
const settings = `module.exports = {
	uiHost: "127.0.0.1",
	uiPort: 0,
	flowFile: "flows.json",
	credentialSecret: false,
	telemetry: {enabled: false, updateNotification: false},
	externalModules: {autoInstall: false, palette: {allowInstall: false}},
	editorTheme: {tours: false, palette: {catalogues: []}},
};
`

// Program returns the path of Node-RED's main script, or an error that says how to install it.
func Program() (string, error) {
	if _, err := exec.LookPath("node"); err != nil {
		return "", errors.New("node is missing: on Debian, apt-get install nodejs npm")
	}
	cache := cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(os.Getenv("HOME"), ".cache"))
	prefix := filepath.Join(cache, "redbee-ci", "node-red")
	if _, err := os.Stat(filepath.Join(prefix, "installed")); err != nil {
		return "", fmt.Errorf("there is no Node-RED in %s: run .ci/node-red install", prefix)
	}
	return filepath.Join(prefix, "node_modules", "node-red", "red.js"), nil
}

// Command returns a Node-RED, not yet started, that runs flow with dir as its user and working folder.
// moreSettings is JavaScript to add to its settings file.
func Command(dir string, flow []byte, moreSettings string) (*exec.Cmd, error) {
	program, err := Program()
	if err != nil {
		return nil, err
	}
	settingsFile := filepath.Join(dir, "settings.js")
	cmd := exec.Command("node", program, "--no-telemetry", "--userDir", dir, "--settings", settingsFile)
	cmd.Dir = dir
	return cmd, errors.Join(
		os.WriteFile(settingsFile, []byte(settings+moreSettings), 0o600),
		os.WriteFile(filepath.Join(dir, "flows.json"), flow, 0o600))
}
