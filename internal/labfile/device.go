package labfile

import (
	"cmp"
	"fmt"

	"github.com/lightloom/lightloom/internal/yamlfile"
)

// maxDevicePorts bounds the add/drop ports of an emulated device.
const maxDevicePorts = 200

// RefuseDevices is for those who cannot run the devices' emulators.
func (l *Lab) RefuseDevices(who string) error {
	for _, n := range l.Settled() {
		if n.Value.Device.Named() {
			return fmt.Errorf("%s cannot run emulated devices such as that of %q (only \"lab up\" can): take \"device\" out of the lab file", who, n.Name)
		}
	}
	return nil
}

func (c *checker) checkDevices() {
	for _, entry := range c.Settled() {
		switch at, n := yamlfile.At("nodes", entry.Name), entry.Value; {
		case !n.Device.Named():
		case *cmp.Or(n.Regenerators, new(0))+*cmp.Or(n.Converters, new(0)) > 0 || c.Ring == Unidirectional:
			c.failf(at, "node %q has a device, which has no regenerators or converters and cannot loop a unidirectional ring", entry.Name)
		case *cmp.Or(n.AddDrop, new(0)) > maxDevicePorts:
			c.failf(at, "node %q has a device, which has at most %d add/drop ports", entry.Name, maxDevicePorts)
		}
	}
}
