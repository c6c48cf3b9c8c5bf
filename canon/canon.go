// Package canon reads a spec into a parametric convex program. It knows nothing of C.
//
// The stages are packages of their own: syntax parses, checking evaluates the
// expressions with the help of atoms and applies the DCP rules, and lowering
// writes the epigraph form.
package canon

import (
	"rules_cvx/canon/internal/checking"
	"rules_cvx/canon/internal/lowering"
	"rules_cvx/canon/internal/syntax"
	"rules_cvx/internal/program"
	"rules_cvx/internal/text"
)

// MaxFileSize is the limit on a spec's size in bytes.
const MaxFileSize = 16 << 20

// Model is a valid spec.
type Model struct {
	Program *program.Program
	problem *checking.Problem
}

// Load reads a spec, with some of its dims overridden. Each fault in the error is a
// *text.Error, which prints as FILE:LINE:COL: message, and then the source line.
func Load(path string, source []byte, dims map[string]int) (*Model, error) {
	if len(source) > MaxFileSize {
		return nil, text.File{Path: path}.Errorf(0, "the file is past the limit of %d MB; make large data a parameter", MaxFileSize>>20)
	}
	decoded, err := text.Decode(path, source)
	if err != nil {
		return nil, err
	}
	file := text.File{Path: path, Text: decoded}
	statements, err := syntax.Parse(file)
	if err != nil {
		return nil, err
	}
	problem, err := checking.Check(file, statements, dims)
	if err != nil {
		return nil, err
	}
	lowered, err := lowering.Lower(problem)
	if err != nil {
		return nil, err
	}
	return &Model{lowered, problem}, nil
}

// Errorf returns an error about the problem as a whole, placed at its objective, or else at its first statement.
func (m *Model) Errorf(format string, args ...any) error {
	return m.problem.File.Errorf(int(m.problem.Objective.At), format, args...)
}
