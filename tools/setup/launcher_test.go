// Package setup holds the scripts that prepare a host, and tests tools/bazel against stand-ins for Bazel.
package setup

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// standIn is a Bazel of some version, which says that it ran, and with what.
func standIn(name, version string) string {
	return `[ "$1" = --version ] && exec echo "bazel ` + version + `"; printf '%s:' ` + name + ` "$@"`
}

// launch runs tools/bazel on what seems a host other than Debian, where `go install` yields a stand-in.
// The PATH has the given programs, the launcher itself as bazel, and the utilities that it needs.
func launch(t *testing.T, programs map[string]string, useReal bool) string {
	t.Helper()
	first, bin := t.TempDir(), t.TempDir()
	launcher, err := filepath.Abs("../bazel")
	must(t, err)
	must(t, os.Symlink(launcher, filepath.Join(first, "bazel")))
	for _, utility := range strings.Fields("bash chmod dirname echo ls mkdir readlink sed") {
		path, err := exec.LookPath(utility)
		must(t, err)
		must(t, os.Symlink(path, filepath.Join(bin, utility)))
	}
	host := map[string]string{
		"cc": "", "c++": "", "python3": "", "uname": "echo Darwin arm64",
		"go": `[ "$1" = version ] && exec echo go version go1.99.0; mkdir -p "$GOBIN"; cd "$GOBIN"
			printf '#!/bin/sh\necho installed:\n' >bazelisk; chmod +x bazelisk`,
	}
	for _, scripts := range []map[string]string{host, programs} {
		for name, script := range scripts {
			must(t, os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+script+"\n"), 0o755))
		}
	}

	command := exec.Command(filepath.Join(first, "bazel"), "build", "two words")
	command.Env = []string{"PATH=" + first + ":" + bin, "HOME=" + t.TempDir()}
	if useReal {
		command.Env = append(command.Env, "BAZEL_REAL="+filepath.Join(bin, "real"))
	}
	var errors strings.Builder
	command.Stderr = &errors
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &errors)
	}
	return strings.TrimSpace(string(output))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestLauncherPicksABazel(t *testing.T) {
	for _, test := range []struct {
		name     string
		programs map[string]string
		useReal  bool
		want     string
	}{
		{"BAZEL_REAL", map[string]string{"real": standIn("real", "8.0.0"), "bazel": standIn("user", "8.0.0")}, true, "real:build:two words:"},
		{"a fit Bazel", map[string]string{"bazel": standIn("user", "7.4.1")}, false, "user:build:two words:"},
		{"two digits", map[string]string{"bazel": standIn("user", "10.0.0")}, false, "user:build:two words:"},
		{"Bazelisk", map[string]string{"bazelisk": standIn("isk", "9.0.0"), "bazel": standIn("user", "4.2.3")}, false, "isk:build:two words:"},
		{"an old Bazel", map[string]string{"bazel": standIn("user", "4.2.3")}, false, "installed:"},
		{"a broken Bazel", map[string]string{"bazel": "exit 1"}, false, "installed:"},
		{"no Bazel", nil, false, "installed:"},
	} {
		if got := launch(t, test.programs, test.useReal); got != test.want {
			t.Errorf("%s: got %q, want %q", test.name, got, test.want)
		}
	}
}
