package report

import (
	"fmt"
	"strings"

	"rules_cvx/emit"
)

// outline returns an SVG path that fills the cells of a symmetric matrix, a run of them at a time.
func outline(sparsity emit.Sparsity) string {
	size := sparsity.Size
	marked := make([]bool, size*size)
	for _, cell := range sparsity.Cells {
		marked[cell[0]*size+cell[1]], marked[cell[1]*size+cell[0]] = true, true
	}
	var path strings.Builder
	for row := range size {
		for column := 0; column < size; column++ {
			start := column
			for column < size && marked[row*size+column] {
				column++
			}
			if run := column - start; run > 0 {
				fmt.Fprintf(&path, "M%d %dh%dv1h-%dz", start, row, run, run)
			}
		}
	}
	return path.String()
}
