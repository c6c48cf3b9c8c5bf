package syntax

import (
	"strings"
	"unicode"
)

// splitStatements finds the text of each statement. One goes on while a bracket
// is open, and over lines indented deeper than its first.
func splitStatements(source string) []Span {
	var (
		spans   []Span
		offset  int
		current *unfinished
	)
	for line := range strings.Lines(source) {
		code, _, _ := strings.Cut(line, "#")
		code = strings.TrimRightFunc(code, isSpace)
		body := strings.TrimLeftFunc(code, isSpace)
		indent, end := plainIndent(code[:len(code)-len(body)]), offset+len(code)
		if offset += len(line); body == "" {
			continue
		}
		if current != nil && current.takes(indent, body) {
			spans[len(spans)-1].End = int32(end)
		} else {
			spans = append(spans, Span{int32(end - len(body)), int32(end)})
			current = &unfinished{indent: indent, heading: isHeading(body)}
		}
		if current.add(body); len(spans) > MaxStatements {
			break
		}
	}
	return spans
}

// unfinished is what decides whether a statement takes in the next line.
type unfinished struct {
	indent   string
	open     int  // brackets
	heading  bool // it is `subject to`
	related  bool // it has a relation
	dangling bool // it ends with an operator
}

const relationMarks = "=≤≥⩽⩾"

func (u *unfinished) add(body string) {
	u.open += strings.Count(body, "(") + strings.Count(body, "[") - strings.Count(body, ")") - strings.Count(body, "]")
	u.related = u.related || strings.ContainsAny(body, relationMarks)
	u.dangling = strings.TrimRight(body, "+-−*/@:"+relationMarks) != body
}

func (u *unfinished) takes(indent, body string) bool {
	switch {
	case u.heading:
		return false
	case u.open > 0:
		return true
	case strings.HasPrefix(indent, u.indent) || strings.HasPrefix(u.indent, indent):
		return len(indent) > len(u.indent)
	}
	// Tabs against spaces have no order, so the line goes on only if it cannot stand alone.
	if strings.TrimLeft(body, "+-−") != body {
		return u.dangling || !u.related || !strings.ContainsAny(body, relationMarks)
	}
	return u.dangling || strings.HasPrefix(body, "for ") || strings.TrimLeft(body, "*/@<>"+relationMarks) != body
}

// plainIndent makes every kind of space but the tab a plain one.
func plainIndent(indent string) string {
	return strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, indent)
}

func isHeading(body string) bool {
	rest, ok := strings.CutPrefix(body, "subject")
	return ok && strings.TrimFunc(strings.TrimSuffix(rest, ":"), isSpace) == "to"
}

// isSpace includes what comes unseen with pasted text: zero-width spaces and stray byte-order marks.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }
