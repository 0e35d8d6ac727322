//go:build e2e && linux

package packaging

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// e2e/vm installs, upgrades and purges the package. This checks what each one holds.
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
		if listing := run(t, release(t), nil, dpkg, "--contents", name); strings.Contains(listing, "./etc/") {
			t.Errorf("an upgrade could replace a file in /etc:\n%s", listing)
		}
	}
}
