package main

import (
	"fmt"
	"strings"
)

// block is a fenced block of a page. Its opening line reads ```LANGUAGE [MARK[=ARGUMENT]].
type block struct {
	line                     int
	language, mark, argument string
	text                     string
}

func parseBlocks(page string) ([]block, error) {
	var (
		blocks []block
		open   *block
		indent string
	)
	for i, line := range strings.Split(page, "\n") {
		before, info, found := strings.Cut(line, "```")
		isFence := found && strings.TrimSpace(before) == ""
		switch {
		case open == nil && isFence:
			language, mark, _ := strings.Cut(strings.TrimSpace(info), " ")
			mark, argument, _ := strings.Cut(strings.TrimSpace(mark), "=")
			open, indent = &block{line: i + 1, language: language, mark: mark, argument: argument}, before
		case open != nil && isFence:
			blocks, open = append(blocks, *open), nil
		case open != nil:
			open.text += strings.TrimPrefix(line, indent) + "\n"
		}
	}
	if open != nil {
		return nil, fmt.Errorf("%d: the block is never closed", open.line)
	}
	return blocks, nil
}

// findInOrder fails unless the excerpt's lines occur in the text, whole and in order. Spacing
// does not matter, and "..." stands for anything.
func findInOrder(excerpt, text string) error {
	lines := strings.Split(text, "\n")
	for wanted := range strings.Lines(excerpt) {
		pieces := strings.Split(squeeze(wanted), "...")
		if strings.Join(pieces, "") == "" {
			continue
		}
		for len(lines) > 0 && !matches(pieces, squeeze(lines[0])) {
			lines = lines[1:]
		}
		if len(lines) == 0 {
			return fmt.Errorf("no line matches %q", strings.TrimSpace(wanted))
		}
		lines = lines[1:]
	}
	return nil
}

// matches reports whether the line is the pieces with anything between them.
func matches(pieces []string, line string) bool {
	rest, ok := strings.CutPrefix(line, pieces[0])
	if len(pieces) == 1 {
		return ok && rest == ""
	}
	for _, piece := range pieces[1 : len(pieces)-1] {
		if ok {
			_, rest, ok = strings.Cut(rest, piece)
		}
	}
	return ok && strings.HasSuffix(rest, pieces[len(pieces)-1])
}

func squeeze(line string) string { return strings.Join(strings.Fields(line), " ") }
