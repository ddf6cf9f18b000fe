package drh_test

import (
	"fmt"

	"github.com/dreach-go/dreach/drh"
)

func ExampleParse() {
	_, err := drh.Parse("cart.drh", []byte(`[0, 9] position; [0, 1] speed; [0, 5] time;
{ mode 1; flow: d/dt[position] = sped; jump: }
init: @1 (position = 0);
goal: @1 (position > 6);`), drh.Options{})
	fmt.Println(err)
	// Output:
	// cart.drh:2:34: undeclared variable "sped"; did you mean "speed"?
	//   { mode 1; flow: d/dt[position] = sped; jump: }
	//                                    ^
}
