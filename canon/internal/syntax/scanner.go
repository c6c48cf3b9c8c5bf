package syntax

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type kind uint8

const (
	end kind = iota
	name
	number
	quoted
	symbol
)

type token struct {
	Span
	kind  kind
	text  string
	value float64
}

// fault is the panic that abandons a statement.
type fault struct {
	at      int32
	message string
}

func fail(at int32, format string, args ...any) {
	panic(fault{at, fmt.Sprintf(format, args...)})
}

// pasted gives the meaning of characters that come from papers and word processors.
var pasted = map[rune]string{'≤': "<=", '⩽': "<=", '≥': ">=", '⩾': ">=", '−': "-", '–': "-"}

// advice says what to type instead of a symbol that the language lacks.
var advice = map[string]string{
	"^":  "write ** for a power",
	"²":  "write ** 2",
	"<":  "a strict inequality cannot be enforced, so write <=",
	">":  "a strict inequality cannot be enforced, so write >=",
	"=<": "write <=",
	"=>": "write >=",
	"!=": "it is not convex, and a relation is ==, <= or >=",
	"≠":  "it is not convex, and a relation is ==, <= or >=",
	"×":  "write * for an elementwise product, or @ for a matrix product",
	"·":  "write * for an elementwise product, or @ for a matrix product",
	"÷":  "write /",
	"∞":  "write inf",
	"π":  "write pi",
	"—":  "write -",
	"“":  `write plain quotes, as in "fro"`,
	"‘":  `write plain quotes, as in "fro"`,
	"|":  "write abs(x) or norm(x)",
	";":  "put each statement on a line of its own",
	"{":  "write a list in square brackets",
	`\`:  "a statement goes on over lines that are indented deeper than its first",
}

// scanner cuts the text of one statement into tokens.
type scanner struct {
	source string // ends with the statement
	offset int
}

func (s *scanner) scan() token {
	s.skipSpace()
	rest := s.source[s.offset:]
	t := token{Span: Span{Start: int32(s.offset)}}
	size := 0
	switch {
	case rest == "":
	case isDigit(rest[0]) || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1]):
		t.kind = number
		size, t.value = scanNumber(rest, t.Start)
		t.text = rest[:size]
	case isWordByte(rest[0]):
		size = wordLength(rest)
		t.kind, t.text = name, rest[:size]
	case rest[0] == '"' || rest[0] == '\'':
		size = strings.IndexAny(rest[1:], rest[:1]+"\n") + 2
		if size == 1 || rest[size-1] == '\n' {
			fail(t.Start, "this quote is never closed; a transpose is written .T")
		}
		t.kind, t.text = quoted, rest[:size]
	default:
		t.kind = symbol
		t.text, size = scanSymbol(rest, t.Start)
	}
	s.offset += size
	t.End = int32(s.offset)
	return t
}

func (s *scanner) skipSpace() {
	for {
		rest := strings.TrimLeftFunc(s.source[s.offset:], isSpace)
		s.offset = len(s.source) - len(rest)
		if !strings.HasPrefix(rest, "#") {
			return
		}
		comment, _, _ := strings.Cut(rest, "\n")
		s.offset += len(comment)
	}
}

func scanSymbol(rest string, at int32) (text string, size int) {
	r, size := utf8.DecodeRuneInString(rest)
	text = rest[:size]
	switch pair := rest[:min(2, len(rest))]; pair {
	case "**", "//", "==", "<=", ">=":
		return pair, 2
	case "=<", "=>", "!=":
		text = pair
	default:
		if strings.ContainsRune("+-*/%@()[],:.=", r) {
			return text, 1
		}
	}
	switch {
	case pasted[r] != "":
	case advice[text] != "":
		fail(at, "`%s` is not in the language: %s", text, advice[text])
	case unicode.IsLetter(r) || unicode.IsMark(r):
		fail(at, "%q cannot be in a name: names become C, so use ASCII letters, digits and _", r)
	default:
		fail(at, "unexpected character %q (%U)", r, r)
	}
	return pasted[r], size
}

func scanNumber(rest string, at int32) (size int, value float64) {
	for size < len(rest) && (isWordByte(rest[size]) || rest[size] == '.') {
		size++
		if r, width := utf8.DecodeRuneInString(rest[size:]); rest[size-1]|0x20 == 'e' && (r == '+' || r == '-' || pasted[r] == "-") {
			size += width
		}
	}
	literal := strings.Map(func(r rune) rune {
		if pasted[r] == "-" {
			return '-'
		}
		return r
	}, rest[:size])
	value, err := strconv.ParseFloat(literal, 64)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return size, value
	}
	whole, err := strconv.ParseInt(literal, 0, 64)
	if err != nil {
		fail(at, "%s is not a number; a product needs *, and a name cannot start with a digit", Quote(literal))
	}
	return size, float64(whole)
}

func wordLength(rest string) int {
	size := 0
	for size < len(rest) && isWordByte(rest[size]) {
		size++
	}
	return size
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool { return isDigit(c) || c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }

// Quote shows a piece of a spec in a message: on one line, without comments, and shortened if long.
func Quote(source string) string {
	const longest = 60
	var words []string
	for line := range strings.Lines(source[:min(len(source), 100*longest)]) {
		code, _, _ := strings.Cut(line, "#")
		words = append(words, strings.Fields(code)...)
	}
	shown := []rune(strings.Join(words, " "))
	if len(shown) > longest {
		shown = append(shown[:longest-3], []rune("...")...)
	}
	return "`" + string(shown) + "`"
}
