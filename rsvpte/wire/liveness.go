package wire

import (
	"math"
	"time"
)

// TimeValues gives the sender's refresh period (RFC 2205, appendix A.4).
type TimeValues struct{ Refresh time.Duration }

func (TimeValues) header() (Class, CType)              { return ClassTimeValues, 1 }
func (o TimeValues) appendTo(b []byte) ([]byte, error) { return appendMilliseconds(b, o.Refresh) }

// HelloInstances is the HELLO REQUEST or HELLO ACK object (RFC 3209, section 5.2).
type HelloInstances struct {
	Ack                 bool
	Source, Destination uint32
}

func (o HelloInstances) header() (Class, CType) {
	if o.Ack {
		return ClassHello, 2
	}
	return ClassHello, 1
}

func (o HelloInstances) appendTo(b []byte) ([]byte, error) {
	return append32(append32(b, o.Source), o.Destination), nil
}

// RestartCap says how long a node takes to restart (RFC 3473, section 9.1).
type RestartCap struct{ Restart, Recovery time.Duration }

func (RestartCap) header() (Class, CType) { return ClassRestartCap, 1 }

func (o RestartCap) appendTo(b []byte) ([]byte, error) {
	b, err := appendMilliseconds(b, o.Restart)
	if err != nil {
		return nil, err
	}
	return appendMilliseconds(b, o.Recovery)
}

// IndefiniteRestart is the restart time of a node whose data plane does not
// depend on its control plane.
const IndefiniteRestart = math.MaxUint32 * time.Millisecond

// Capability is the CAPABILITY object of a Hello: a set of bits (RFC 5063,
// section 4.2).
type Capability uint32

// Capabilities.
const (
	RecoveryPathSrefresh Capability = 1 << iota
	RecoveryPathDesired
	RecoveryPathTransmit
)

func (Capability) header() (Class, CType)              { return ClassCapability, 1 }
func (o Capability) appendTo(b []byte) ([]byte, error) { return append32(b, o), nil }
