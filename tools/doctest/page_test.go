package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// check runs a page, written with ~~~ for its fences, against a small made-up repository.
func check(t *testing.T, page string) error {
	t.Helper()
	repository := &reader{folder: t.TempDir()}
	for name, text := range map[string]string{
		"page.md":  strings.ReplaceAll(page, "~~~", "```"),
		"source.c": "int a;\n  int b;\nint c;\n",
		".ci/run":  "timed tools/test\n",
	} {
		if err := repository.write(name, text); err != nil {
			t.Fatal(err)
		}
	}
	_, err := checkPage(filepath.Join(repository.folder, "page.md"), repository.folder, os.Environ())
	return err
}

func TestTruePagesPass(t *testing.T) {
	for _, page := range []string{
		"~~~c file=a/b.c\none 12 two\n~~~\n~~~sh\ncat a/b.c\n~~~\n~~~text output\none ... two\n~~~",
		"- item\n  ~~~c from=source.c\n  int b;\n  ...\n  int c;\n  ~~~",
		"~~~sh checkout\ntest -f source.c\n~~~\n~~~sh\ntest ! -f source.c\n~~~",
		"~~~sh fails\necho why; false\n~~~\n~~~text output\nwhy\n~~~",
		"~~~sh ci\ntools/test\n~~~\n~~~text\na diagram\n~~~",
	} {
		if err := check(t, page); err != nil {
			t.Errorf("%s\n%v", page, err)
		}
	}
}

func TestFalsePagesFail(t *testing.T) {
	for page, want := range map[string]string{
		"prose\n~~~sh\nfalse\ntrue\n~~~":                "page.md:2: exit status 1",
		"~~~sh\nfalse | cat\n~~~":                       "exit status 1",
		"~~~sh fails\ntrue\n~~~":                        "should have failed",
		"~~~sh\necho 12\n~~~\n~~~text output\n1\n~~~":   `page.md:4: no line matches "1"`,
		"~~~sh\necho ab\n~~~\n~~~x output\nab...b\n~~~": "no line matches",
		"~~~c from=source.c\nint c;\nint a;\n~~~":       `in source.c, no line matches "int a;"`,
		"~~~sh ci\ntools/other\n~~~":                    "in .ci/run",
		"~~~c\nint a;\n~~~":                             "nothing checks this block",
		"~~~\nls\n~~~":                                  "nothing checks this block",
		"~~~c file=../a.c\n~~~":                         "inside the page's folder",
		"~~~sh\ntrue":                                   "page.md:1: the block is never closed",
	} {
		if err := check(t, page); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", page, err, want)
		}
	}
}
