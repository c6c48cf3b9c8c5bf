package text

import (
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"plain":             "aé\nb",
		"marked":            "\ufeffaé\r\nb",
		"Latin-1":           "a\xe9\rb",
		"little-endian":     "\xff\xfea\x00\xe9\x00\r\x00\n\x00b\x00",
		"big-endian":        "\xfe\xff\x00a\x00\xe9\x00\n\x00b",
		"UTF-16 not marked": "a\x00\xe9\x00\n\x00b\x00",
	} {
		if got, err := Decode("f", []byte(raw)); got != "aé\nb" || err != nil {
			t.Errorf("%s: got %q and %v", name, got, err)
		}
	}
	if _, err := Decode("f", []byte("ab\ncd\x00")); err == nil || !strings.HasPrefix(err.Error(), "f:2:3: found a zero byte") {
		t.Errorf("binary data gives the error %v", err)
	}
}

func TestErrorShowsThePlace(t *testing.T) {
	file := File{"f", "one\n\té \x1b two\nthree"}
	want := "f:2:6: bad two\n     é ? two\n         ^"
	if got := file.Errorf(strings.Index(file.Text, "two"), "bad %s", "two").Error(); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	long := File{"f", strings.Repeat("a", 1000) + "X" + strings.Repeat("b", 1000)}
	lines := strings.Split(long.Errorf(1000, "bad").Error(), "\n")
	if len(lines[1]) > 200 || lines[1][len(lines[2])-1] != 'X' {
		t.Errorf("got %q", lines)
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"gain", "z_meas", "H"}
	for name, want := range map[string]string{"gian": "gain", "z_mes": "z_meas", "h": "H", "n": "", "thrust": ""} {
		if got := Nearest(name, candidates); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
