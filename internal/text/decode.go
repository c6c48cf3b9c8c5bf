// Package text reads files as people save them, and reports faults at a place in them.
package text

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// Decode returns a file's text as UTF-8 with plain newlines and no byte-order
// mark. It reads UTF-8 and UTF-16, and takes any other byte as Latin-1.
func Decode(path string, raw []byte) (string, error) {
	var decoded string
	if order := utf16Order(raw); order != nil {
		decoded = fromUTF16(raw, order)
	} else {
		decoded = fromUTF8(raw)
	}
	decoded = strings.TrimLeft(decoded, byteOrderMark)
	decoded = strings.ReplaceAll(strings.ReplaceAll(decoded, "\r\n", "\n"), "\r", "\n")
	if at := strings.IndexByte(decoded, 0); at >= 0 {
		return "", File{path, decoded}.Errorf(at, "found a zero byte, so this is not text; save the file as UTF-8")
	}
	return decoded, nil
}

// utf16Order recognises UTF-16 by its mark, or else by the zero half of a first ASCII character.
func utf16Order(raw []byte) binary.ByteOrder {
	switch {
	case len(raw) < 2:
		return nil
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}), raw[0] != 0 && raw[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}), raw[0] == 0 && raw[1] != 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(raw []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	decoded := string(utf16.Decode(units))
	if len(raw)%2 == 1 {
		decoded += string(utf8.RuneError) // half a character must not vanish unseen
	}
	return decoded
}

func fromUTF8(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var out strings.Builder
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r == utf8.RuneError && size == 1 {
			r = rune(raw[0])
		}
		out.WriteRune(r)
		raw = raw[size:]
	}
	return out.String()
}
