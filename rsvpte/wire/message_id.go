package wire

import "fmt"

// RefreshReductionCapable is the flag of the common header by which a node says
// that it has all of RFC 2961 (section 2).
const RefreshReductionCapable uint8 = 1

// Epoch has 24 bits, and changes when its sender's message numbers start again.
type Epoch uint32

// MaxEpoch is the greatest Epoch.
const MaxEpoch Epoch = 1<<24 - 1

// MessageNumber is the Message_Identifier field.
type MessageNumber uint32

// Before reports whether n is the older, allowing for wrap (RFC 2961, section 4.5).
func (n MessageNumber) Before(o MessageNumber) bool { return int32(o-n) > 0 }

// MessageID names a message between two neighbours (RFC 2961, section 4.2).
type MessageID struct {
	AckDesired bool
	Epoch      Epoch
	Number     MessageNumber
}

// MessageIDAck acknowledges a MessageID (RFC 2961, section 4.3).
type MessageIDAck struct {
	Epoch  Epoch
	Number MessageNumber
}

// MessageIDNack says that a MessageIDList named state that is not there.
type MessageIDNack MessageIDAck

// MessageIDList names the state that a Srefresh refreshes (RFC 2961, section 5.1).
type MessageIDList struct {
	// Flags has the RecoveryPath flag of RFC 5063, section 5.1.
	Flags   uint8
	Epoch   Epoch
	Numbers []MessageNumber
}

func (r *reader) epoch() (flags uint8, _ Epoch) {
	word := r.uint32()
	return uint8(word >> 24), Epoch(word) & MaxEpoch
}

func readMessageID(r *reader) MessageID {
	flags, epoch := r.epoch()
	return MessageID{flags&1 != 0, epoch, MessageNumber(r.uint32())}
}

func readMessageIDAck(r *reader) MessageIDAck {
	_, epoch := r.epoch()
	return MessageIDAck{epoch, MessageNumber(r.uint32())}
}

func readMessageIDList(r *reader) (o MessageIDList) {
	o.Flags, o.Epoch = r.epoch()
	o.Numbers = make([]MessageNumber, len(r.String)/4)
	for i := range o.Numbers {
		o.Numbers[i] = MessageNumber(r.uint32())
	}
	return o
}

func appendNumbers(b []byte, flags uint8, epoch Epoch, numbers ...MessageNumber) ([]byte, error) {
	if epoch > MaxEpoch {
		return nil, fmt.Errorf("epoch %#x does not fit 24 bits", epoch)
	}
	b = append32(b, uint32(flags)<<24|uint32(epoch))
	for _, n := range numbers {
		b = append32(b, n)
	}
	return b, nil
}

func (MessageID) header() (Class, CType)     { return ClassMessageID, 1 }
func (MessageIDAck) header() (Class, CType)  { return ClassMessageIDAck, 1 }
func (MessageIDNack) header() (Class, CType) { return ClassMessageIDAck, 2 }
func (MessageIDList) header() (Class, CType) { return ClassMessageIDList, 1 }

func (o MessageID) appendTo(b []byte) ([]byte, error) {
	return appendNumbers(b, only(o.AckDesired, 1), o.Epoch, o.Number)
}

func (o MessageIDAck) appendTo(b []byte) ([]byte, error) {
	return appendNumbers(b, 0, o.Epoch, o.Number)
}

func (o MessageIDNack) appendTo(b []byte) ([]byte, error) { return MessageIDAck(o).appendTo(b) }

func (o MessageIDList) appendTo(b []byte) ([]byte, error) {
	return appendNumbers(b, o.Flags, o.Epoch, o.Numbers...)
}
