//go:build e2e && linux

package packaging

import (
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestDebianPackages(t *testing.T) {
	t.Parallel()
	architectures := map[string]string{"linux-amd64": "amd64", "linux-arm64": "arm64", "linux-armv6": "armhf"}
	dpkg := rig.Need(t, "dpkg-deb")
	for _, platform := range releasedPlatforms(t) {
		arch, ok := architectures[platform]
		if !ok {
			continue
		}
		name, dir := "redbee_"+version+"_"+arch+".deb", t.TempDir()
		run(t, release(t), nil, dpkg, "--raw-extract", name, dir)
		rig.Says(t, read(t, release(t), "SHA256SUMS"), name)
		rig.Says(t, read(t, dir, "DEBIAN/control"), "Version: 0.0.1~test\n", "Architecture: "+arch+"\n")
		rig.Says(t, read(t, dir, "usr/lib/systemd/system/redbee.service"), "[Unit]\n", "\nExecStart=/usr/bin/redbee\n")
		rig.Says(t, read(t, dir, "usr/share/redbee/redbee.env"), "\nREDBEE_HTTP_PASSWORD=")
		unitSum := run(t, "", nil, "sha256sum", filepath.Join(unpacked(t, platform), "redbee.service"))
		rig.Says(t, read(t, dir, "usr/share/redbee/archive-units"), strings.Fields(unitSum)[0]+"\n")
		if read(t, dir, "usr/bin/redbee") != read(t, unpacked(t, platform), "redbee") {
			t.Errorf("%s and the archive hold different programs", name)
		}
		run(t, release(t), nil, rig.Need(t, "lintian"), "--fail-on", "error", name)
		if listing := run(t, release(t), nil, dpkg, "--contents", name); strings.Contains(listing, "./etc/") {
			t.Errorf("an upgrade could replace a file in /etc:\n%s", listing)
		}
	}
}

// dpkg works on throwaway layers over this machine's folders, where no systemd runs. e2e/vm has one.
func TestInstallUpgradeAndPurge(t *testing.T) {
	onHost(t, func(h *host) {
		const (
			enabled = "/etc/systemd/system/multi-user.target.wants/redbee.service"
			ownUnit = "/etc/systemd/system/redbee.service"
		)
		deb := filepath.Join(release(t), "redbee_"+version+"_"+runtime.GOARCH+".deb")
		for _, folder := range []string{"/etc", "/usr", "/var"} {
			upper, work := h.path("upper", folder), h.path("work", folder)
			run(t, "", nil, "mkdir", "-p", upper, work)
			h.mount("overlay", folder, "overlay", 0, "lowerdir="+folder+",upperdir="+upper+",workdir="+work)
		}
		h.mount("tmpfs", "/run", "tmpfs", 0, "")
		dpkg := func(action, what string) string { return run(t, "/", nil, "dpkg", "--no-triggers", action, what) }
		shell := func(script string) string { return run(t, checkout, nil, "sh", "-ec", script) }

		password := regexp.MustCompile(`with the password (\w{20})\n`).FindStringSubmatch(dpkg("--install", deb))
		if password == nil {
			t.Fatal("the installation printed no password")
		}
		settings := read(t, "/etc/redbee.env")
		rig.Says(t, settings, "\nREDBEE_HTTP_PASSWORD='"+password[1]+"'\n")
		rig.Says(t, shell("stat -c %a /etc/redbee.env; id redbee"), "600\n", "dialout")

		// An archive's unit gives way, unless its owner has edited it.
		shell("cp " + unitFile + " " + ownUnit + "; echo '# edited' >>" + ownUnit)
		rig.Says(t, dpkg("--install", deb), "WARNING")
		shell("cp " + unitFile + " " + ownUnit + "; touch /usr/local/bin/redbee; ln -sf " + ownUnit + " " + enabled)
		dpkg("--purge", "redbee")
		write(t, "/etc/redbee.env", settings)
		write(t, "/var/lib/redbee/redbee.db", "data")
		dpkg("--install", deb)
		shell("test ! -e " + ownUnit + "; test ! -e /usr/local/bin/redbee")
		rig.Says(t, read(t, enabled), "ExecStart=/usr/bin/redbee\n")

		dpkg("--install", deb)
		rig.Equal(t, "the settings after an upgrade", read(t, "/etc/redbee.env"), settings)
		dpkg("--purge", "redbee")
		shell("test ! -e /etc/redbee.env; test ! -L " + enabled + "; test -s /var/lib/redbee/redbee.db")
	})
}
