package cli

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestSavedFilesAreReadAsWritten(t *testing.T) {
	const written = "a b\n\n c\n"
	for _, saved := range []string{
		written, "a b\n\n c", "\n\na b  \n \n c\n\n \n", "a b\r\n\r\n c\r\n", "a b\r\r c\r", "\uFEFF" + written,
		"\xff\xfea\x00 \x00b\x00\n\x00\n\x00 \x00c\x00", "\x00a\x00 \x00b\x00\n\x00\n\x00 \x00c",
	} {
		got, err := io.ReadAll(asWritten(iotest.OneByteReader(strings.NewReader(saved))))
		if err != nil || string(got) != written {
			t.Errorf("%q reads as %q, %v", saved, got, err)
		}
	}
}
