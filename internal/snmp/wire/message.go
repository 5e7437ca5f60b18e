package wire

import "math"

// Kind is the type of a PDU.
type Kind uint8

// The kinds of RFC 3416, section 3.
const (
	Get      Kind = 0xa0
	GetNext  Kind = 0xa1
	Response Kind = 0xa2
	Set      Kind = 0xa3
	GetBulk  Kind = 0xa5
	Trap     Kind = 0xa7
	Report   Kind = 0xa8
)

// PDU is a protocol data unit. In a GetBulk, Status is non-repeaters and Index
// is max-repetitions.
type PDU struct {
	Kind     Kind
	ID       int32
	Status   Status
	Index    int32
	Bindings []Binding
}

// Append appends the binding's encoding.
func (v Binding) Append(b []byte) []byte {
	return appendElement(b, sequence, v.Value.append(Pointer(v.Name).append(make([]byte, 0, 96))))
}

// AppendBindings appends bindings one after another.
func AppendBindings(b []byte, bindings []Binding) []byte {
	for _, v := range bindings {
		b = v.Append(b)
	}
	return b
}

// ParseBindings undoes AppendBindings.
func ParseBindings(b []byte) ([]Binding, error) {
	r := read(b)
	if bindings := r.bindings(); r.end() {
		return bindings, nil
	}
	return nil, malformed("variable bindings")
}

func (r *reader) bindings() (all []Binding) {
	for len(r.rest) > 0 {
		pair := r.element(sequence)
		name := pair.element(byte(Identifier))
		all = append(all, Binding{name.oid(), pair.value()})
		pair.end()
	}
	return all
}

func (p PDU) append(b []byte) []byte {
	return appendElement(b, byte(p.Kind), appendElement(appendIntegers(nil, p.ID, int32(p.Status), p.Index), sequence, AppendBindings(nil, p.Bindings)))
}

func (r *reader) pdu() PDU {
	tag, body := r.next()
	p := PDU{Kind: Kind(tag), ID: body.integer(math.MinInt32), Status: Status(body.integer(math.MinInt32)), Index: body.integer(math.MinInt32)}
	list := body.element(sequence)
	p.Bindings = list.bindings()
	body.end()
	r.require(p.Kind >= Get && p.Kind <= Report)
	return p
}

// Scoped is a PDU with its context (RFC 3412, section 6.8).
type Scoped struct {
	ContextEngine, Context string
	PDU
}

// Append appends the scoped PDU's encoding.
func (s Scoped) Append(b []byte) []byte {
	return appendElement(b, sequence, s.append(appendOctets(appendOctets(nil, s.ContextEngine), s.Context)))
}

// ParseScoped reads what has been decrypted, which may have padding after it.
func ParseScoped(b []byte) (Scoped, error) {
	r := read(b)
	if s := r.scoped(); !*r.bad {
		return s, nil
	}
	return Scoped{}, malformed("scoped PDU")
}

func (r *reader) scoped() Scoped {
	body := r.element(sequence)
	s := Scoped{string(body.octets()), string(body.octets()), body.pdu()}
	body.end()
	return s
}

// Version is a message's version field.
type Version int32

// The versions that are understood.
const (
	V2c Version = 1
	V3  Version = 3
)

// Flags are msgFlags.
type Flags uint8

// The flags of RFC 3412, section 6.4.
const (
	Authenticated Flags = 1 << iota
	Private
	Reportable
)

const (
	userBased = 3 // the security model
	// MinSize is the size of message that every engine takes.
	MinSize = 484
	// MaxName is the length of the longest user name or engine id.
	MaxName = 32
)

// Message is a message of either version. One of another version has only that.
type Message struct {
	Version   Version
	Community string

	ID, MaxSize int32
	Flags       Flags
	// The parameters of RFC 3414, section 2.4. A parsed Digest is a part of the
	// message's own bytes, so that it can be blanked there.
	Engine       string
	Boots, Time  int32
	User         string
	Digest, Salt []byte

	// A Private message has Encrypted in place of Scoped.
	Encrypted []byte
	Scoped
}

// Parse reads one datagram.
func Parse(b []byte) (m Message, err error) {
	whole := read(b)
	r := whole.element(sequence)
	switch m.Version = Version(r.integer(0)); m.Version {
	case V2c:
		m.Community, m.PDU = string(r.octets()), r.pdu()
	case V3:
		r.version3(&m)
	default:
		r.rest = nil
	}
	if !r.end() || !whole.end() {
		return Message{}, malformed("encoding")
	}
	return m, nil
}

func (r *reader) version3(m *Message) {
	header := r.element(sequence)
	m.ID, m.MaxSize = header.integer(0), header.integer(MinSize)
	if flags := header.octets(); header.require(len(flags) == 1) {
		m.Flags = Flags(flags[0])
	}
	header.require(header.integer(1) == userBased && m.Flags&(Authenticated|Private) != Private)
	header.end()
	wrapped := r.element(byte(OctetString))
	usm := wrapped.element(sequence)
	m.Engine, m.Boots, m.Time, m.User = string(usm.octets()), usm.integer(0), usm.integer(0), string(usm.octets())
	m.Digest, m.Salt = usm.octets(), usm.octets()
	r.require(usm.end() && wrapped.end() && len(m.User) <= MaxName && len(m.Engine) <= MaxName)
	if m.Flags&Private != 0 {
		m.Encrypted = r.octets()
	} else {
		m.Scoped = r.scoped()
	}
}

// Marshal returns the message, and the Digest as a part of it.
func (m Message) Marshal() (message, digest []byte) {
	b := appendIntegers(nil, int32(m.Version))
	if m.Version != V3 {
		return appendElement(nil, sequence, m.append(appendOctets(b, m.Community))), nil
	}
	b = appendElement(b, sequence, appendIntegers(appendOctets(appendIntegers(nil, m.ID, m.MaxSize), []byte{byte(m.Flags)}), userBased))
	usm, salt := appendOctets(appendIntegers(appendOctets(nil, m.Engine), m.Boots, m.Time), m.User), appendOctets(nil, m.Salt)
	b = appendOctets(b, appendElement(nil, sequence, append(appendOctets(usm, m.Digest), salt...)))
	digestEnd := len(b) - len(salt)
	if m.Flags&Private != 0 {
		b = appendOctets(b, m.Encrypted)
	} else {
		b = m.Append(b)
	}
	message = appendElement(nil, sequence, b)
	digestEnd += len(message) - len(b)
	return message, message[digestEnd-len(m.Digest) : digestEnd]
}
