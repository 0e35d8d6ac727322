//go:build e2e && linux

package packaging

import (
	"debug/elf"
	"io/fs"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

const (
	imageLimit = 25_000_000
	// outside is the host by another address than the one that a program on loopback listens at.
	outside = "127.0.0.2"
	// awkward has what a shell, Compose or a URL could take for its own.
	awkward = `-p $HOME #1 "x"@y:z`
)

func TestImageOfEachPlatform(t *testing.T) {
	t.Parallel()
	for _, platform := range releasedPlatforms(t) {
		if !strings.HasPrefix(platform, "linux-") {
			continue
		}
		t.Run(platform, func(t *testing.T) {
			img := loadImage(t, builtImage(t, platform))
			var size int64
			rig.Must(t, filepath.Walk(img.Root, func(_ string, info fs.FileInfo, err error) error {
				if err == nil {
					size += info.Size()
				}
				return err
			}))
			if t.Logf("%d bytes unpacked", size); size > imageLimit {
				t.Errorf("the limit is %d", imageLimit)
			}
			binary := filepath.Join(img.Root, "usr/local/bin/redbee")
			if read(t, binary) != read(t, unpacked(t, platform), "redbee") {
				t.Error("the image and the release archive hold different programs")
			}
			file, err := elf.Open(binary)
			rig.Must(t, err)
			defer file.Close()
			if file.Section(".interp") != nil {
				t.Error("the program is not static")
			}
			if !strings.Contains(read(t, img.Root, "etc/ssl/certs/ca-certificates.crt"), "BEGIN CERTIFICATE") {
				t.Error("no CA certificates")
			}
			if !strings.Contains(img.Labels, "org.opencontainers.image.version="+version+"\n") || !slices.Contains(img.Volumes, "/data") {
				t.Errorf("the image is %+v", img)
			}
		})
	}
}

func TestComposeUpDoesTheMainJob(t *testing.T) {
	onHost(t, func(h *host) {
		all := services(t, project(t, "REDBEE_MQTT_PASSWORD='"+awkward+"'", "REDBEE_HTTP_PASSWORD='"+awkward+"'", "TZ=Europe/London"))
		gateway := h.up(all["redbee"])
		gateway.waitHealth(1, "no FTDI adapter", "broker")
		h.up(all["mosquitto"]).WaitOutput(" running")
		client := login(outside+":1883", "redbee", awkward)
		sub := client.Subscribe(t, "redbee/#")

		// An adapter may come back under another name.
		for i, name := range []string{"ttyUSB0", "ttyUSB1"} {
			readers, unplug := h.plug(name)
			gateway.waitHealth(0, "ok")
			sub.WaitLatest("redbee/5/status", "online")
			readers.Type(swipe)
			if event := sub.WaitCount("redbee/5/events/swipe", i+1)[i]; !event.Has(swipeUID) {
				t.Errorf("the swipe is %s", event.Payload)
			}
			client.Publish(t, "redbee/5/cmd", "sio 2:1")
			readers.WaitPin(5, 2, 1)
			sub.WaitCount("redbee/5/response", i+1)
			unplug()
			gateway.waitHealth(1, "no FTDI adapter")
			sub.WaitLatest("redbee/5/status", "offline")
			sub.Wait("redbee/5/events/lift")
		}

		if without, with := pageStatus(t, outside+":8080", "wrong"), pageStatus(t, outside+":8080", awkward); without != 401 || with != 200 {
			t.Errorf("the page answers %d to a wrong password and %d to the right one", without, with)
		}
		backup := gateway.exec("redbee", "backup", "-")
		expect(t, backup, 0, "SQLite format 3")
		if status := gateway.Stop(); status != 0 {
			t.Errorf("exit status %d after SIGTERM", status)
		}

		gateway = h.up(all["redbee"])
		gateway.waitHealth(1, "no FTDI adapter")
		expect(t, gateway.exec("redbee", "history"), 0, "swipe", "Reader 5")
		gateway.Stop()
		restore := h.create(all["redbee"]).command([]string{"redbee", "restore", "-"})
		restore.Stdin = strings.NewReader(backup.Stdout)
		expect(t, rig.Run(t, restore), 0)
	})
}

func pageStatus(t *testing.T, address, password string) int {
	t.Helper()
	request, err := http.NewRequest(http.MethodPost, "http://"+address+"/api/readers/list", nil)
	rig.Must(t, err)
	request.SetBasicAuth("", password)
	response, err := (&http.Client{Transport: &http.Transport{}, Timeout: rig.Patience}).Do(request)
	rig.Must(t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func TestOwnBrokerAndNoPagePassword(t *testing.T) {
	onHost(t, func(h *host) {
		broker := rig.StartBroker(t)
		url := "REDBEE_MQTT_URL=" + strings.Replace(broker.Address, "127.0.0.1", "host.docker.internal", 1)
		h.plug("ttyUSB0")

		stranger := h.up(services(t, project(t, url, "SERIAL_GID=46"))["redbee"])
		stranger.waitHealth(1, "no permission", "group")
		stranger.Stop()

		gateway := h.up(services(t, project(t, url, "REDBEE_CLOCK_TRUSTED=true", "TZ=Europe/London"))["redbee"])
		gateway.waitHealth(0, "ok")
		broker.Subscribe(t, "redbee/#").WaitLatest("redbee/5/status", "online")
		if rig.Listening(outside + ":8080") {
			t.Error("the page is on the network with no password")
		}
		expect(t, gateway.exec("redbee", "doctor"), 0, "came back")
	})
}

func TestComposeWithNoRedBee(t *testing.T) {
	onHost(t, func(h *host) {
		broker := rig.StartBroker(t)
		url := "REDBEE_MQTT_URL=" + strings.Replace(broker.Address, "127.0.0.1", "host.docker.internal", 1)
		gateway := h.up(services(t, project(t, url, "REDBEE_SERIAL_PORT=none"))["redbee"])
		gateway.waitHealth(0, "ok")

		desk, sub := rig.StartPlainReader(t), broker.Subscribe(t, "redbee/#")
		h.attach("ttyUSB0", desk.Port, "1a86")
		expect(t, gateway.exec("redbee", "readers", "add", "em4100", "/dev/ttyUSB0"), 0, "online")
		desk.Swipe(1)
		sub.Wait("redbee/100/events/swipe", "0100000001")
	})
}

func TestMosquittoTakesOnlyTheCurrentLogin(t *testing.T) {
	onHost(t, func(h *host) {
		publish := func(flags ...string) rig.Result {
			return rig.Run(t, exec.Command(rig.Need(t, "mosquitto_pub"), append(flags, "-h", outside, "-t", "kept", "-m", "still here", "-r", "-q", "1")...))
		}
		broker := h.up(services(t, project(t, "REDBEE_MQTT_PASSWORD=first"))["mosquitto"])
		broker.WaitOutput(" running")
		expect(t, publish("-u", "redbee", "-P", "first"), 0)
		broker.Stop()

		next := services(t, project(t, "REDBEE_MQTT_USERNAME=doors", "REDBEE_MQTT_PASSWORD=second"))["mosquitto"]
		h.up(next).WaitOutput(" running")
		for _, flags := range [][]string{nil, {"-u", "doors"}, {"-u", "doors", "-P", "first"}, {"-u", "redbee", "-P", "first"}} {
			expect(t, publish(flags...), 5, "not authorised")
		}
		login(outside+":1883", "doors", "second").Subscribe(t, "kept").Wait("kept", "still here")

		next.Environment["MQTT_PASSWORD"] = ""
		expect(t, h.runToEnd(next), 2, "REDBEE_MQTT_PASSWORD")
	})
}

func TestDockerRunAsksForABrokerOrAPassword(t *testing.T) {
	onHost(t, func(h *host) {
		expect(t, h.runToEnd(service{}), 2, "REDBEE_MQTT_PASSWORD", "REDBEE_MQTT_URL")

		readers, _ := h.plug("ttyUSB0")
		h.up(service{
			Environment: map[string]string{"REDBEE_MQTT_PASSWORD": awkward},
			Volumes:     []volume{{Type: "bind", Source: "/dev", Target: "/host/dev", ReadOnly: true}},
			GroupAdd:    []string{"20"},
		}).waitHealth(0, "ok")
		sub := login(outside+":1883", "anyone", awkward).Subscribe(t, "redbee/#")
		sub.WaitLatest("redbee/5/status", "online")
		readers.Type(swipe)
		sub.Wait("redbee/5/events/swipe", swipeUID)
	})
}

func TestDemoProfile(t *testing.T) {
	onHost(t, func(h *host) {
		demoWith := func(settings ...string) service {
			return services(t, project(t, settings...), "--profile=demo")["demo"]
		}
		expect(t, h.runToEnd(demoWith("REDBEE_MQTT_PASSWORD=a")), 2, "REDBEE_HTTP_PASSWORD")

		demo := h.up(demoWith("REDBEE_MQTT_PASSWORD=a", "REDBEE_HTTP_PASSWORD=b"))
		demo.WaitOutput("http://localhost:8081")
		demo.waitHealth(0, "ok")
		login(outside+":1884", "demo", "a").Subscribe(t, "redbee/#").Wait("redbee/+/events/swipe")
		if status := pageStatus(t, outside+":8081", "b"); status != 200 {
			t.Errorf("the page answers %d", status)
		}
	})
}
