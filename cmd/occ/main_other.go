//go:build !linux

// Command occ is the controller of one optical cross-connect.
package main

import (
	"fmt"
	"os"
)

func main() {
	fmt.Fprintln(os.Stderr, "occ: this program needs Linux (elsewhere, run a lab with Docker Compose)")
	os.Exit(2)
}
