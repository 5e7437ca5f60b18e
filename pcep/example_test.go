package pcep_test

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/pcep"
)

// Two engines open a session, with no socket between them.
func Example() {
	now := time.Now()
	pcc, _ := pcep.New(pcep.Config{Keepalive: 10 * time.Second})
	pce, _ := pcep.New(pcep.Config{Role: pcep.PCE})
	pcc.Connected(now)
	pce.Connected(now)
	for range 3 {
		out := pce.Flush(now)
		for _, event := range out.Events {
			fmt.Println(event)
		}
		pcc.Receive(now, out.Bytes)
		pce.Receive(now, pcc.Flush(now).Bytes)
	}
	// Output: session up: the peer has keepalive 10s and dead timer 40s
}
