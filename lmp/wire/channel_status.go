package wire

import "golang.org/x/crypto/cryptobyte"

// Signal is the condition of a data channel.
type Signal uint32

// Channel_Status values.
const (
	SignalOK Signal = iota + 1
	SignalDegrade
	SignalFail
)

// ChannelState is an entry of the CHANNEL_STATUS object (section 13.13). A
// zero-valued Interface stands for the whole TE link.
type ChannelState struct {
	Interface ID
	// Active says that the channel carries user traffic.
	Active bool
	// Transmit says that the entry is about what its sender transmits.
	Transmit bool
	Signal   Signal
}

const (
	activeBit   = 1 << 31
	transmitBit = 1 << 30
	signalMask  = transmitBit - 1
)

func channelStates(v *[]ChannelState) field {
	return field{
		class: classChannelStatus, cTypes: everyKind,
		decode: func(s *cryptobyte.String, o Object) bool {
			for !s.Empty() {
				var id ID
				var bits uint32
				if !id.read(s, kind(o.CType)) || !s.ReadUint32(&bits) {
					return false
				}
				*v = append(*v, ChannelState{id, bits&activeBit != 0, bits&transmitBit != 0, Signal(bits & signalMask)})
			}
			return true
		},
		write: func(w *writer) {
			k := unnumbered
			if len(*v) > 0 {
				k = (*v)[0].Interface.kind
			}
			w.object(classChannelStatus, uint8(k), false, func() {
				for _, c := range *v {
					bits := uint32(c.Signal) & signalMask
					if c.Active {
						bits |= activeBit
					}
					if c.Transmit {
						bits |= transmitBit
					}
					w.id(c.Interface, k)
					w.uint32(bits)
				}
			})
		},
	}
}

func statusRequest(v *[]ID) field {
	return field{
		class: classStatusRequest, cTypes: everyKind,
		decode: func(s *cryptobyte.String, o Object) bool {
			for !s.Empty() {
				var id ID
				if !id.read(s, kind(o.CType)) {
					return false
				}
				*v = append(*v, id)
			}
			return true
		},
		write: func(w *writer) {
			if len(*v) == 0 {
				return
			}
			k := (*v)[0].kind
			w.object(classStatusRequest, uint8(k), false, func() {
				for _, id := range *v {
					w.id(id, k)
				}
			})
		},
	}.optional()
}
