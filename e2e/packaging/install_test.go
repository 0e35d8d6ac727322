//go:build e2e && linux

package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// release returns the folder of archives that E2E_RELEASE names, or else builds one for this machine.
func release(t *testing.T) string {
	if dir := os.Getenv("E2E_RELEASE"); dir != "" {
		return dir
	}
	return shared(t, "release", func(dir string) { run(t, checkout, nil, "scripts/release", "-o", dir, version, native) })
}

func releasedPlatforms(t *testing.T) (platforms []string) {
	for _, match := range regexp.MustCompile(version+`-(\w+-\w+)\.`).FindAllStringSubmatch(read(t, release(t), "SHA256SUMS"), -1) {
		platforms = append(platforms, match[1])
	}
	if len(platforms) == 0 {
		t.Fatal("SHA256SUMS names no archive")
	}
	return platforms
}

// unpacked returns the folder that a platform's archive holds.
func unpacked(t *testing.T, platform string) string {
	name := "redbee-" + version + "-" + platform
	return filepath.Join(shared(t, name, func(dir string) {
		run(t, dir, nil, "tar", "-xzf", filepath.Join(release(t), name+".tar.gz"))
	}), name)
}

func TestDemoFromAReleaseArchive(t *testing.T) {
	t.Parallel()
	run(t, release(t), nil, "sha256sum", "--check", "--strict", "SHA256SUMS")
	dir := unpacked(t, native)
	for file, text := range map[string]string{
		"LICENSE": "MIT", "THIRD-PARTY.txt": "paho.mqtt.golang", "docs/getting-started.md": "Raspberry Pi",
		"redbee.service": "[Service]", "redbee.env": "REDBEE_HTTP_PASSWORD", "99-redbee.rules": "dialout", "acl.example": "user redbee",
	} {
		if !strings.Contains(read(t, dir, file), text) {
			t.Errorf("%s lacks %q", file, text)
		}
	}
	tryDemo(t, filepath.Join(dir, "redbee"))
}

func TestReleaseRefusesBadArguments(t *testing.T) {
	t.Parallel()
	for args, message := range map[string]string{"": "give a version", "latest": "give a version", "v1.0.0 linux-mips": "no platform", "-x v1.0.0": "only option"} {
		expect(t, rig.Run(t, exec.Command(filepath.Join(checkout, "scripts/release"), strings.Fields(args)...)), 2, message)
	}
}

func TestDemoFromGoInstall(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	repository, gitConfig := filepath.Join(dir, "repository"), filepath.Join(dir, "gitconfig")
	write(t, gitConfig, "[user]\nname = Test\nemail = test@example.org\n[url \"file://"+repository+"\"]\ninsteadOf = https://"+module+"\n")
	git := []string{"GIT_CONFIG_GLOBAL=" + gitConfig, "GIT_CONFIG_NOSYSTEM=1"}
	run(t, dir, git, "git", "init", repository)
	run(t, checkout, git, "git", "--git-dir", repository+"/.git", "--work-tree", checkout, "add", ".")
	run(t, repository, git, "git", "commit", "-m", "Release")
	run(t, repository, git, "git", "tag", "v"+version)

	// In the usual module cache this version would outlast the test, and a later run would install old code.
	// That cache only serves the libraries, which go.sum has already vouched for.
	run(t, checkout, nil, "go", "mod", "download")
	libraries := filepath.Join(strings.TrimSpace(run(t, checkout, nil, "go", "env", "GOMODCACHE")), "cache/download")
	run(t, dir, append(git, "GOMODCACHE="+dir+"/modules", "GOBIN="+dir+"/bin", "GOPRIVATE="+module, "GOPROXY=file://"+libraries, "GOSUMDB=off", "CGO_ENABLED=0"),
		"go", "install", "-trimpath", "-modcacherw", module+"/cmd/redbee@v"+version)
	tryDemo(t, filepath.Join(dir, "bin/redbee"))
}

// tryDemo runs an installed program from an empty folder, with no settings.
func tryDemo(t *testing.T, binary string) {
	command := func(args ...string) *exec.Cmd {
		cmd := exec.Command(binary, args...)
		cmd.Dir, cmd.Env = t.TempDir(), []string{"HOME=" + t.TempDir(), "TMPDIR=" + t.TempDir()}
		return cmd
	}
	expect(t, rig.Run(t, command("version")), 0, "redbee "+version+" ")

	page, broker := rig.FreeAddress(t), rig.Client{Address: rig.FreeAddress(t)}
	demo := rig.StartProcess(t, command("demo", "--http", page, "--mqtt", broker.Address))
	demo.WaitOutput("http://" + page)
	sub := broker.Subscribe(t, "redbee/#")
	broker.Publish(t, "redbee/5/cmd", "open")
	sub.Wait("redbee/5/events/door", `"unlocked"`)
	demo.WaitOutput("events/swipe")
	if status := pageStatus(t, page, ""); status != 200 {
		t.Errorf("the page answers %d", status)
	}
	if status := demo.Stop(); status != 0 {
		t.Errorf("exit status %d after SIGTERM:\n%s", status, demo.Output())
	}
}
