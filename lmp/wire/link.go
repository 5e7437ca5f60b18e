package wire

import "golang.org/x/crypto/cryptobyte"

// SummaryError is a set of reasons to refuse a LinkSummary (section 13.15).
type SummaryError uint32

// LINK_SUMMARY_ERROR bits.
const (
	SummaryUnacceptable SummaryError = 1 << iota
	SummaryRenegotiate
	SummaryInvalidTELink
	SummaryInvalidDataLink
	SummaryUnknownTELinkCType
	SummaryUnknownDataLinkCType
)

// TELinkFlags say which optional procedures a TE link supports.
type TELinkFlags uint8

// TE_LINK flags.
const (
	FaultManagement  TELinkFlags = 0x1
	LinkVerification TELinkFlags = 0x2
)

// TELink is the TE_LINK object (section 13.11).
type TELink struct {
	Negotiable    bool
	Flags         TELinkFlags
	Local, Remote ID
}

// DataLinkFlags describe a data link.
type DataLinkFlags uint8

// DATA_LINK flags.
const (
	DataLinkPort      DataLinkFlags = 0x1
	DataLinkAllocated DataLinkFlags = 0x2
	DataLinkFailed    DataLinkFlags = 0x4
)

// DataLink is the DATA_LINK object (section 13.12).
type DataLink struct {
	Negotiable    bool
	Flags         DataLinkFlags
	Local, Remote ID
	Subobjects    []Subobject
}

// readEnds reads the start that TE_LINK and DATA_LINK have in common.
func readEnds(s *cryptobyte.String, o Object, flags *uint8, near, far *ID) bool {
	return s.ReadUint8(flags) && s.Skip(3) && near.read(s, kind(o.CType)) && far.read(s, kind(o.CType))
}

func (w *writer) ends(flags uint8, near, far ID) {
	w.b = append(w.b, flags, 0, 0, 0)
	w.id(near, near.kind)
	w.id(far, near.kind)
}

func teLink(v *TELink) field {
	return field{
		class: classTELink, cTypes: everyKind,
		decode: func(s *cryptobyte.String, o Object) bool {
			v.Negotiable = o.Negotiable
			return readEnds(s, o, (*uint8)(&v.Flags), &v.Local, &v.Remote)
		},
		write: func(w *writer) {
			w.object(classTELink, uint8(v.Local.kind), v.Negotiable, func() { w.ends(uint8(v.Flags), v.Local, v.Remote) })
		},
	}
}

func dataLinks(v *[]DataLink) field {
	return field{
		class: classDataLink, cTypes: everyKind, repeats: true,
		decode: func(s *cryptobyte.String, o Object) bool {
			d := DataLink{Negotiable: o.Negotiable}
			ok := readEnds(s, o, (*uint8)(&d.Flags), &d.Local, &d.Remote) && readSubobjects(s, &d.Subobjects)
			*v = append(*v, d)
			return ok
		},
		write: func(w *writer) {
			for _, d := range *v {
				w.object(classDataLink, uint8(d.Local.kind), d.Negotiable, func() {
					w.ends(uint8(d.Flags), d.Local, d.Remote)
					for _, sub := range d.Subobjects {
						w.subobject(sub)
					}
				})
			}
		},
	}
}
