package xmltree

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/dreach-go/dreach/internal/format/source"
)

// sniffed is how much of a file is looked at to tell its kind and its encoding.
const sniffed = 1024

// Claims reports whether a file is for [Parse]: it begins as XML does, or it is an
// archive, as SBML models are often handed out.
func Claims(data []byte) bool {
	if archive(data) != "" {
		return true
	}
	head, err := source.Decode("", data[:min(len(data), sniffed)])
	return err == nil && strings.HasPrefix(strings.TrimSpace(head.Text), "<")
}

// archive says what to do with a compressed file, and returns "" for any other.
func archive(data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return "this is a zip archive, such as a COMBINE archive (.omex); unzip it, and give the .xml file in it"
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "this file is compressed by gzip; gunzip it first"
	}
	return ""
}

// decode returns the text in UTF-8. Tools often declare one encoding and write UTF-8,
// so the declaration counts only for bytes that are not valid as that.
func decode(name string, data []byte) (*source.File, error) {
	if hint := archive(data); hint != "" {
		return nil, fmt.Errorf("%s: %s", name, hint)
	}
	if utf8.Valid(data) || len(data) > source.MaxBytes {
		return source.Decode(name, data)
	}
	declaration := regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']`)
	declared := declaration.FindSubmatch(data[:min(len(data), sniffed)])
	if declared == nil || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return source.Decode(name, data)
	}
	encoding, err := htmlindex.Get(string(declared[1]))
	if err != nil {
		return nil, fmt.Errorf("%s: the encoding %s is not known; save the file as UTF-8", name, declared[1])
	}
	data, err = encoding.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return source.Decode(name, data)
}

// withoutDeclaration blanks the XML declaration, whose encoding no longer applies. Every
// other byte keeps its offset.
func withoutDeclaration(text string) string {
	if !strings.HasPrefix(strings.TrimSpace(text), "<?xml") {
		return text
	}
	declaration, rest, closed := strings.Cut(text, "?>")
	if !closed {
		return text
	}
	return strings.Repeat(" ", len(declaration)+len("?>")) + rest
}
