package equipment_test

import (
	"context"
	"fmt"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/program"
)

func Example() {
	_, err := equipment.Open(context.Background(), equipment.Config{
		Name:  "patch panel",
		Dial:  program.Config{Command: []string{"sh", "-c", `read hello; echo '{"id": 1, "version": 1, "ports": [{"name": "west"}]}'; read more`}}.Dial,
		Ports: []equipment.Port{{ID: 1, Kind: dataplane.Line, In: "vest"}},
	})
	fmt.Println(err)
	// Output: device patch panel: it has no port "vest" (did you mean "west"?)
}
