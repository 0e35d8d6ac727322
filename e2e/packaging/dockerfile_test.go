//go:build e2e && linux

package packaging

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// An image is a folder with its files in root/, and this in image.json.
type image struct {
	Root                             string
	Owners                           map[string]string // user:group of the paths that are not root's
	Env, Entrypoint, Health, Volumes []string
	User                             string
	Labels                           string
}

// builtImage returns the folder of the image for a platform of scripts/release, such as linux-armv6.
func builtImage(t *testing.T, platform string) string {
	t.Helper()
	return shared(t, "image-"+platform, func(dir string) {
		arch, variant := strings.TrimPrefix(platform, "linux-"), ""
		if number, ok := strings.CutPrefix(arch, "armv"); ok {
			arch, variant = "arm", "v"+number
		} else if arch == "arm64" {
			variant = "v8"
		}
		b := builder{t: t, stage: t.TempDir(), given: map[string]string{"TARGETARCH": arch, "TARGETVARIANT": variant, "VERSION": version}}
		b.Root, b.Owners = filepath.Join(dir, "root"), map[string]string{}
		for _, line := range instructions(t) {
			b.step(line)
		}
		described, err := json.Marshal(b.image)
		rig.Must(t, err)
		write(t, filepath.Join(dir, "image.json"), string(described))
	})
}

// instructions returns those of the Dockerfile up to the add-on's stage, which only e2e/vm builds.
func instructions(t *testing.T) []string {
	plain, _, _ := strings.Cut(read(t, checkout, "Dockerfile"), "FROM base AS image-addon")
	return meaningfulLines(strings.ReplaceAll(plain, "\\\n", " "))
}

func TestDockerfileChoosesAnARMLevelThatGoHas(t *testing.T) {
	t.Parallel()
	tools := t.TempDir()
	rig.Must(t, os.WriteFile(filepath.Join(tools, "go"), []byte("#!/bin/sh\necho \"$GOARCH:$GOARM\"\n"), 0o755))
	all := instructions(t)
	line := all[slices.IndexFunc(all, func(line string) bool { return strings.Contains(line, "go build") })]
	command := leadingFlags.ReplaceAllString(strings.TrimPrefix(line, "RUN "), "")
	for platform, want := range map[string]string{"arm/v6": "arm:6", "arm/v7": "arm:7", "arm/v8": "arm:7", "arm64/v8": "arm64:"} {
		arch, variant, _ := strings.Cut(platform, "/")
		env := []string{"PATH=" + tools + ":" + os.Getenv("PATH"), "GOARM=", "TARGETARCH=" + arch, "TARGETVARIANT=" + variant}
		rig.Equal(t, platform, strings.TrimSpace(run(t, tools, env, "sh", "-c", command)), want)
	}
}

func loadImage(t *testing.T, dir string) image {
	return rig.Decode[image](t, read(t, dir, "image.json"))
}

// builder knows as much of Docker as our Dockerfile uses, and fails on the rest.
// This machine, with its Go and its CA certificates, stands in for the golang image.
type builder struct {
	image
	t              *testing.T
	given          map[string]string
	args           []string // those that the stage has declared
	stage, workdir string   // the build stage's WORKDIR: where it is here, and its name there
}

var leadingFlags = regexp.MustCompile(`^(--\S+\s+)*`)

func (b *builder) step(line string) {
	instruction, rest, _ := strings.Cut(line, " ")
	flags := leadingFlags.FindString(rest)
	rest = rest[len(flags):]
	switch instruction {
	case "FROM":
		b.args = nil
		if want := "golang:" + goSeries(b.t) + "-"; rest != "scratch AS base" && rest != "base AS image" && !strings.HasPrefix(rest, want) {
			b.t.Fatalf("FROM %s, but go.mod asks for %s…", rest, want)
		}
	case "ARG":
		name, _, _ := strings.Cut(rest, "=")
		b.args = append(b.args, name+"="+b.given[name])
	case "WORKDIR":
		b.workdir = rest
	case "RUN":
		run(b.t, b.stage, b.args, "sh", "-c", rest)
	case "COPY":
		b.copy(strings.Fields(flags), strings.Fields(rest))
	case "LABEL":
		b.Labels = run(b.t, "", b.args, "sh", "-c", `printf '%s\n' `+rest)
	case "ENV":
		b.Env = append(b.Env, strings.Fields(rest)...)
	case "USER":
		b.User = rest
	case "VOLUME":
		b.Volumes = rig.Decode[[]string](b.t, rest)
	case "HEALTHCHECK":
		b.Health = rig.Decode[[]string](b.t, strings.TrimPrefix(rest, "CMD "))
	case "ENTRYPOINT":
		b.Entrypoint = rig.Decode[[]string](b.t, rest)
	case "EXPOSE":
	default:
		b.t.Fatalf("the test's builder doesn't know %q", line)
	}
}

func goSeries(t *testing.T) string {
	return regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, checkout, "go.mod"))[1]
}

func (b *builder) copy(flags, paths []string) {
	if len(flags) == 0 && slices.Equal(paths, []string{".", "."}) {
		run(b.t, checkout, nil, "cp", slices.Concat([]string{"-R"}, buildContext(b.t), []string{b.stage})...)
		return
	}
	if !slices.Contains(flags, "--from=build") || len(paths) != 2 {
		b.t.Fatalf("the test's builder doesn't know COPY %v %v", flags, paths)
	}
	from, to := paths[0], filepath.Join(b.Root, paths[1])
	if inside, ok := strings.CutPrefix(from, b.workdir+"/"); ok {
		from = filepath.Join(b.stage, inside)
	}
	rig.Must(b.t, os.MkdirAll(filepath.Dir(to), 0o755))
	run(b.t, "", nil, "cp", "-RLT", "--preserve=mode", from, to)
	for _, flag := range flags {
		if owner, ok := strings.CutPrefix(flag, "--chown="); ok {
			entries, err := os.ReadDir(from)
			rig.Must(b.t, err)
			for _, entry := range entries {
				b.Owners[filepath.Join(paths[1], entry.Name())] = owner
			}
		}
	}
}

// buildContext returns what .dockerignore lets through.
func buildContext(t *testing.T) (names []string) {
	lines := meaningfulLines(read(t, checkout, ".dockerignore"))
	if lines[0] != "*" {
		t.Fatal(".dockerignore must start by leaving everything out")
	}
	for _, line := range lines[1:] {
		names = append(names, strings.TrimPrefix(line, "!"))
	}
	return names
}
