//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/e2e/nodered"
)

// lab is the programs under test, and a folder for their files.
type lab struct {
	dir                      string
	redbee, floor, mosquitto string
	firmware                 string // ESPHome's, if a row needs it
	machine, build           string
	quick                    bool
}

// cacheFolder holds the data folders too: /tmp is often in memory, where the journal would cost nothing.
func cacheFolder() string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(os.Getenv("HOME"), ".cache")), "redbee-ci", "bench")
}

func moduleRoot() (string, error) {
	root := output("go", "list", "-m", "-f", "{{.Dir}}", "github.com/redbee-rfid/redbee")
	if root == "" {
		return "", errors.New("run the benchmark in a clone of Redbee, with go on the PATH")
	}
	return root, nil
}

func findMosquitto() (string, error) {
	for _, name := range []string{"mosquitto", "/usr/sbin/mosquitto"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("mosquitto is missing: on Debian, apt-get install mosquitto")
}

// newLab installs Node-RED if need be, and builds the floor and, unless binary names one, Redbee.
func newLab(root, binary string, quick bool) (*lab, error) {
	mosquitto, err := findMosquitto()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(cacheFolder(), 0o755); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(cacheFolder(), "run")
	if err != nil {
		return nil, err
	}
	l := &lab{dir: dir, floor: filepath.Join(dir, "floor"), redbee: filepath.Join(dir, "redbee"), mosquitto: mosquitto, quick: quick}
	// The flags are those of scripts/release. A floor built alone does without -trimpath, which costs a
	// rebuild of every library and changes no speed.
	build := func(to, from string) []string {
		return []string{"go", "build", fmt.Sprint("-trimpath=", binary == ""), "-buildvcs=false", "-ldflags=-s -w", "-o", to, from}
	}
	steps := [][]string{{filepath.Join(root, ".ci", "node-red"), "install"}, build(l.floor, "./bench/floor")}
	if binary == "" {
		steps = append(steps, build(l.redbee, "./cmd/redbee"))
		l.build = output("git", "-C", root, "describe", "--always", "--dirty")
	} else {
		l.redbee, l.build = binary, filepath.Base(binary)
	}
	log.Print("installing and building")
	for _, step := range steps {
		cmd := exec.Command(step[0], step[1:]...)
		cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = root, append(os.Environ(), "CGO_ENABLED=0"), os.Stderr, os.Stderr
		if err := cmd.Run(); err != nil {
			l.close()
			return nil, fmt.Errorf("%s: %w", strings.Join(step, " "), err)
		}
	}
	if l.machine, err = l.describeMachine(); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *lab) close() { os.RemoveAll(l.dir) }

func (l *lab) describeMachine() (string, error) {
	program, err := nodered.Program()
	if err != nil {
		return "", err
	}
	var system unix.Sysinfo_t
	if err := unix.Sysinfo(&system); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s (%s), %d cores, %.0f GiB, Linux %s, data on %s; %s, Mosquitto %s, Node-RED %s on Node.js %s",
		capture(`(?m)^(?:model name|Model)\s*: (.*)`, readText("/proc/cpuinfo")), runtime.GOARCH, runtime.NumCPU(),
		float64(system.Totalram)*float64(system.Unit)/(1<<30), capture(`^(\d+\.\d+)`, readText("/proc/sys/kernel/osrelease")),
		capture(`\n(\S+)`, output("df", "--output=fstype", l.dir)), runtime.Version(),
		capture(`version (\S+)`, output(l.mosquitto, "-h")),
		capture(`"version": "(.*?)"`, readText(filepath.Join(filepath.Dir(program), "package.json"))),
		capture(`v(.*)`, output("node", "--version"))), nil
}

// output is what a program prints, whatever its exit status: mosquitto -h fails by design.
func output(name string, args ...string) string {
	text, _ := exec.Command(name, args...).Output()
	return strings.TrimSpace(string(text))
}

func readText(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func capture(pattern, text string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return "unknown"
}
