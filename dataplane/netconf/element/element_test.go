package element_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
)

func Example() {
	e, _ := element.Parse([]byte(`<p:port xmlns:p="urn:p" xmlns:t="urn:t"> <p:type> t:line </p:type> </p:port>`))
	fmt.Println(e.Local("type"), e.Add(element.Leaf("name", "a<b")))
	// Output:
	// line <port xmlns="urn:p">
	//   <type xmlns:t="urn:t">t:line</type>
	//   <name>a&lt;b</name>
	// </port>
}

func FuzzParse(f *testing.F) {
	f.Add(`<a xmlns="urn:a" xmlns:x="urn:x"><b x:operation="delete">x:y &amp; z</b></a>`)
	f.Add(strings.Repeat("<a>", 100))
	f.Fuzz(func(t *testing.T, document string) {
		e, err := element.Parse([]byte(document))
		if err != nil {
			return
		}
		text := element.Leaf("a", e.Text)
		if again, err := element.Parse(text.Bytes()); err != nil || again.Text != e.Text {
			t.Errorf("%q became %v, %v", e.Text, again, err)
		}
	})
}
