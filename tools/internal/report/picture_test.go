package report

import (
	"testing"

	"rules_cvx/emit"
)

func TestOutlineIsSymmetricAndJoinsRuns(t *testing.T) {
	const want = "M0 0h2v1h-2zM0 1h1v1h-1zM2 2h1v1h-1z"
	if got := outline(emit.Sparsity{Size: 3, Cells: [][2]int{{0, 0}, {1, 0}, {2, 2}}}); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
