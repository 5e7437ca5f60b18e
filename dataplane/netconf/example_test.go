package netconf_test

import (
	"fmt"

	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf"
)

// A profile does no I/O. To drive a device, give Config.Dial to equipment.Open.
func Example() {
	profile := netconf.Polatis().New(netconf.Power{})
	steps, _ := profile.Edits(nil, equipment.Edit{Add: []equipment.Connection{{From: "1", To: "17"}}})
	fmt.Println(steps[1][1].Value("pair", "egress"), steps[1][0].Value("port", "label"))
	// Output: 17 [lightloom-to-17]
}
