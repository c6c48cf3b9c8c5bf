package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// reader follows one page from top to bottom, in a folder that starts empty.
type reader struct {
	repository, folder string
	environment        []string
	output             string // of the latest command
}

// checkPage returns how many blocks it checked. It stops at the first failure, since blocks build on each other.
func checkPage(path, repository string, environment []string) (int, error) {
	page, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	blocks, err := parseBlocks(string(page))
	if err != nil {
		return 0, fmt.Errorf("%s:%w", path, err)
	}
	folder, err := os.MkdirTemp("", "doctest")
	if err != nil {
		return 0, err
	}
	r := &reader{repository: repository, folder: folder, environment: environment}
	defer r.cleanUp()
	for _, b := range blocks {
		if err := r.follow(b); err != nil {
			return 0, fmt.Errorf("%s:%d: %w", path, b.line, err)
		}
	}
	return len(blocks), nil
}

func (r *reader) follow(b block) error {
	switch {
	case b.mark == "file":
		return r.write(b.argument, b.text)
	case b.mark == "from":
		return r.compareWithFile(b)
	case b.mark == "output":
		return explain(findInOrder(b.text, r.output), r.output)
	case b.language == "sh" && b.mark == "":
		return r.run(r.folder, b.text)
	case b.language == "sh" && b.mark == "checkout":
		return r.run(r.repository, b.text)
	case b.language == "sh" && b.mark == "fails":
		return r.runToFailure(b.text)
	case b.language == "sh" && b.mark == "ci":
		return r.findInCI(b.text)
	case b.language == "cvx" && b.mark == "":
		return errors.Join(r.write("snippet.cvx", b.text), r.run(r.folder, "cvxc check snippet.cvx"))
	case b.language == "text" && b.mark == "":
		return nil
	}
	return errors.New("nothing checks this block; CONTRIBUTING.md says how to mark it")
}

func (r *reader) write(name, text string) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("file=%s must name a file inside the page's folder", name)
	}
	path := filepath.Join(r.folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

func (r *reader) compareWithFile(b block) error {
	source, err := os.ReadFile(filepath.Join(r.repository, b.argument))
	if err != nil {
		return err
	}
	if err := findInOrder(b.text, string(source)); err != nil {
		return fmt.Errorf("in %s, %w", b.argument, err)
	}
	return nil
}

// findInCI serves the commands that run this program, and so cannot be run by it.
func (r *reader) findInCI(commands string) error {
	return r.compareWithFile(block{argument: ".ci/run", text: "timed " + commands})
}

func (r *reader) run(folder, script string) error {
	command := exec.Command("bash", "-euo", "pipefail", "-c", script)
	command.Dir = folder
	if folder != r.repository { // there, another PATH would make Bazel fetch its repositories again
		command.Env = r.environment
	}
	output, err := command.CombinedOutput()
	r.output = string(output)
	return explain(err, r.output)
}

func (r *reader) runToFailure(script string) error {
	if r.run(r.folder, script) == nil {
		return explain(errors.New("the command should have failed"), r.output)
	}
	return nil
}

// cleanUp also stops the Bazel server of a page that made a workspace, and deletes its outputs.
func (r *reader) cleanUp() {
	_ = r.run(r.folder, "[ ! -e MODULE.bazel ] || bazel clean --expunge")
	_ = os.RemoveAll(r.folder)
}

func explain(err error, output string) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; the output was:\n%s", err, output)
}
