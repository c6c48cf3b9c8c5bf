package syntax

import (
	"strings"
	"unicode"
)

// splitStatements finds the text of each statement. One goes on while a bracket
// is open, and over lines indented deeper than its first.
func splitStatements(source string) []Span {
	var (
		spans        []Span
		offset, open int
		indent       string
		heading      bool // the statement so far is `subject to`
		related      bool // the statement so far has a relation
	)
	for line := range strings.Lines(source) {
		code, _, _ := strings.Cut(line, "#")
		code = strings.TrimRightFunc(code, isSpace)
		body := strings.TrimLeftFunc(code, isSpace)
		lead, end := code[:len(code)-len(body)], offset+len(code)
		offset += len(line)
		if body == "" {
			continue
		}
		if len(spans) > 0 && !heading && (open > 0 || continues(indent, lead, related, body)) {
			spans[len(spans)-1].End = int32(end)
		} else {
			spans = append(spans, Span{int32(end - len(body)), int32(end)})
			indent, open, related, heading = lead, 0, false, isHeading(body)
		}
		related = related || strings.ContainsAny(body, relationMarks)
		open += strings.Count(body, "(") + strings.Count(body, "[") - strings.Count(body, ")") - strings.Count(body, "]")
	}
	return spans
}

const relationMarks = "=≤≥⩽⩾"

// continues tells whether a line is indented deeper than its statement's first.
// Tabs against spaces have no order, so there a second relation starts a new statement.
func continues(indent, lead string, related bool, body string) bool {
	plain := func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}
	indent, lead = strings.Map(plain, indent), strings.Map(plain, lead)
	if strings.HasPrefix(lead, indent) || strings.HasPrefix(indent, lead) {
		return len(lead) > len(indent)
	}
	return !related || body[0] == '<' || body[0] == '>' || strings.IndexAny(body, relationMarks) <= 0
}

func isHeading(body string) bool {
	rest, ok := strings.CutPrefix(body, "subject")
	return ok && strings.TrimFunc(strings.TrimSuffix(rest, ":"), isSpace) == "to"
}

// isSpace includes what comes unseen with pasted text: zero-width spaces and stray byte-order marks.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }
