package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"rules_cvx/tools/internal/solvertest"
)

// TestMain lets the test binary stand in for cvxc, when it is called by that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "cvxc" {
		main()
	}
	os.Exit(m.Run())
}

func TestTheManualsCommandsRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	self, err := os.Executable()
	if err == nil {
		err = os.Symlink(self, w.path("cvxc"))
	}
	if err != nil {
		t.Fatal(err)
	}
	script, files := "", map[string]string{"cvx": "box.cvx", "json": "box.json", "c": "board.c"}
	manual := solvertest.Read(t, "../../docs/command-line.md")
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(manual, -1) {
		if language, text := block[1], block[2]; language == "sh" {
			script += text
		} else {
			w.write(files[language], text)
		}
	}
	shell := exec.CommandContext(t.Context(), "sh", "-e", "-c", `PATH=$PWD:$PATH;`+script)
	shell.Dir = w.dir
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	w.wantAll(string(output), `"status": "infeasible"`, "status: solved\nobjective: 2\n", `"name": "target"`, "right: 23 of 23")
}
