package userspace_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/internal/vethbench"
	"github.com/lightloom/lightloom/dataplane/kernel"
	"github.com/lightloom/lightloom/dataplane/userspace"
	"github.com/lightloom/lightloom/internal/judge"
)

func TestConformance(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) { vethbench.Run(t, userspace.Open) })
}

func TestMixedWithTheKernelDriver(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		opened := 0
		vethbench.Run(t, func(ports []dataplane.PortConfig, failed func(error)) (dataplane.Emulated, error) {
			if opened++; opened%2 == 0 {
				return kernel.Open(ports, failed)
			}
			return userspace.Open(ports, failed)
		})
	})
}

func Example() {
	s, err := userspace.Open([]dataplane.PortConfig{{ID: 1, Kind: dataplane.Line, Interface: "fibre1"}}, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer s.Close()
	fmt.Println(s.Ports(context.Background()))
}
