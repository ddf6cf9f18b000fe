package xmltree

import (
	"regexp"
	"strings"
	"testing"
)

func TestAnElementKnowsItsPlace(t *testing.T) {
	root, err := Parse("f.xml", []byte("<a xmlns:p='u'>\r\n<notes><b/></notes>\r\n  é<p:b p:k='&lt;'><![CDATA[x &]]></p:b></a>"), "notes")
	if err != nil || len(root.Children) != 1 {
		t.Fatalf("got %v and %v, want one child", root, err)
	}
	b := root.Children[0]
	if b.Name != "b" || strings.TrimSpace(b.Text()) != "x &" {
		t.Errorf("the child is <%s> with the text %q", b.Name, b.Text())
	}
	func() {
		defer Catch(&err)
		b.Need("id")
	}()
	if err == nil || !strings.HasPrefix(err.Error(), "f.xml:3:4: ") {
		t.Errorf("the error is %v, want one at 3:4", err)
	}
}

func TestBadFilesAreRefusedAtTheirPlace(t *testing.T) {
	for name, text := range map[string]string{
		"cut off":            "<a><b>",
		"crossed":            "<a><b></a></b>",
		"too deep":           strings.Repeat("<a>", MaxDepth+1) + strings.Repeat("</a>", MaxDepth+1),
		"an external entity": `<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><a>&e;</a>`,
		"an inner entity":    `<!DOCTYPE a [<!ENTITY e "ha"><!ENTITY f "&e;&e;">]><a>&f;</a>`,
	} {
		if _, err := Parse("f.xml", []byte(text)); err == nil || !regexp.MustCompile(`^f.xml:1:\d+: `).MatchString(err.Error()) {
			t.Errorf("%s: the error is %.200v", name, err)
		}
	}
}
