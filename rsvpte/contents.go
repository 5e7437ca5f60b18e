package rsvpte

import (
	"cmp"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// contents is a received message, with its objects sorted by what they are for.
type contents struct {
	message wire.Message
	from    gmpls.RouterID
	// again marks one that the neighbour has sent before.
	again bool
	has   objectSet

	session wire.Session
	hop     wire.Hop
	refresh time.Duration
	err     wire.ErrorSpec
	// labels is the label set, or the acceptable label set of an error.
	labels gmpls.ChannelSet
	// forward holds the objects that are passed on unread.
	forward []wire.Object

	route     wire.ExplicitRoute
	request   wire.LabelRequest
	attribute wire.SessionAttribute
	sender    wire.SenderTemplate
	tspec     wire.Object
	adspec    wire.Object
	record    wire.RecordRoute
	suggested gmpls.Label
	// upstream is zero at the head end, which picks it during admission.
	upstream      gmpls.Label
	bidirectional bool
	recovery      gmpls.Label

	terms
	notify      gmpls.RouterID
	association wire.Association
	primary     wire.PrimaryPathRoute
	excluded    wire.ExcludeRoute
	reverse     wire.ReverseLSP

	confirm gmpls.RouterID
	style   wire.Style
	flows   []flow
}

// flow is one flow descriptor (RFC 3209, section 3.2).
type flow struct {
	spec   wire.Object
	filter wire.FilterSpec
	label  gmpls.Label
	record wire.RecordRoute
}

type objectSet uint16

const (
	hasSession objectSet = 1 << iota
	hasHop
	hasRefresh
	hasError
	hasRequest
	hasAttribute
	hasSender
	hasTSpec
	hasStyle
	hasFlow
	hasPrimary
)

// required follows RFC 3473, section 10.1, and RFC 2205, section 3.1.
var required = [...]objectSet{
	wire.TypePath:     hasSession | hasHop | hasRefresh | hasRequest | hasSender | hasTSpec,
	wire.TypeResv:     hasSession | hasHop | hasRefresh | hasStyle | hasFlow,
	wire.TypePathErr:  hasSession | hasError | hasSender,
	wire.TypeResvErr:  hasSession | hasHop | hasError | hasStyle,
	wire.TypePathTear: hasSession | hasHop | hasSender,
	wire.TypeResvTear: hasSession | hasHop | hasStyle | hasFlow,
	wire.TypeResvConf: hasSession | hasError | hasStyle | hasFlow,
	wire.TypeNotify:   hasSession | hasError,

	wire.TypeRecoveryPath: hasSession | hasHop | hasSender | hasTSpec,
}

func (c *contents) wholeFibre() bool { return c.request.Switching == gmpls.SwitchingFibre }

func (c *contents) complete() bool {
	want := required[c.message.Type()]
	return c.has&want == want
}

func (c *contents) owner(s wire.SenderTemplate) Owner {
	return Owner{Key{Head: s.Head, Tail: c.session.Tail, Tunnel: c.session.Tunnel, Extended: c.session.Extended}, s.LSP}
}

func (e *Engine) read(m wire.Message) (*contents, *refusal) {
	c := &contents{message: m}
	var sets []wire.LabelSet
	var spec wire.Object
	for _, object := range m.Contents().Objects {
		switch o := object.(type) {
		case wire.Session:
			c.session, c.has = o, c.has|hasSession
		case wire.Hop:
			c.hop, c.has = o, c.has|hasHop
		case wire.TimeValues:
			if o.Refresh > 0 {
				c.refresh, c.has = o.Refresh, c.has|hasRefresh
			}
		case wire.ErrorSpec:
			c.err, c.has = o, c.has|hasError
		case wire.ExplicitRoute:
			if c.route == nil { // RFC 3209, section 4.3: only the first counts
				c.route = o
			}
		case wire.LabelRequest:
			c.request, c.has = o, c.has|hasRequest
		case wire.LabelSet:
			sets = append(sets, o)
		case wire.AcceptableLabelSet:
			sets = append(sets, wire.LabelSet(o))
		case wire.SessionAttribute:
			if c.has&hasAttribute == 0 { // section 4.7
				c.attribute, c.has = o, c.has|hasAttribute
			}
		case wire.SenderTemplate:
			c.sender, c.has = o, c.has|hasSender
		case wire.SenderTSpec, wire.SlotTSpec:
			c.tspec, c.has = object, c.has|hasTSpec
		case wire.SuggestedLabel:
			c.suggested, c.open = o.Value, c.open || o.Value == wire.UnassignedLabel()
		case wire.UpstreamLabel:
			c.upstream, c.bidirectional, c.open = o.Value, true, o.Unassigned()
		case wire.Style:
			c.style, c.has = o, c.has|hasStyle
		case wire.FlowSpec, wire.SlotFlowSpec:
			spec = object
		case wire.FilterSpec:
			c.flows, c.has = append(c.flows, flow{spec: spec, filter: o}), c.has|hasFlow
		case wire.Label:
			if n := len(c.flows); n > 0 {
				c.flows[n-1].label = o.Value
			}
		case wire.RecordRoute:
			record := &c.record
			if n := len(c.flows); n > 0 {
				record = &c.flows[n-1].record
			}
			if *record == nil { // section 4.4
				*record = o
			}
		default:
			if c.readRecovery(object) {
				continue
			}
			if r := e.readOther(c, object); r != nil {
				return nil, r
			}
		}
	}
	c.labels = e.ruler(c.width()).read(sets)
	return c, nil
}

// readRecovery reports whether an object is one of recovery or of control.
func (c *contents) readRecovery(object wire.Object) bool {
	switch o := object.(type) {
	case wire.Protection:
		c.protection = o
	case wire.AdminStatus:
		c.admin = o
	case wire.ResvConfirm:
		// A Resv answers an open Path if it asks for this and the Path was one.
		c.confirm = o.Receiver
	case wire.NotifyRequest:
		c.notify = cmp.Or(c.notify, o.Node) // RFC 3473, section 4.2.1: only the first counts
	case wire.RecoveryLabel:
		c.recovery = o.Value
	case wire.Association:
		if c.association != (wire.Association{}) {
			return false
		}
		c.association = o
	case wire.PrimaryPathRoute:
		c.primary, c.has = append(c.primary, o...), c.has|hasPrimary
	case wire.ExcludeRoute:
		c.excluded = append(c.excluded, o...)
	case wire.ReverseLSP:
		c.reverse = append(wire.ReverseLSP{}, o...)
	default:
		return false
	}
	return true
}

// readOther follows RFC 2205, section 3.10, for an object that the engine makes no use of.
func (e *Engine) readOther(c *contents, o wire.Object) *refusal {
	class, ctype := wire.Kind(o)
	switch class {
	case wire.ClassNull, wire.ClassResvConfirm, wire.ClassScope:
	case wire.ClassAdSpec:
		c.adspec = o
	case wire.ClassPolicyData:
		c.forward = append(c.forward, o)
	case wire.ClassSession, wire.ClassHop, wire.ClassTimeValues, wire.ClassErrorSpec, wire.ClassStyle,
		wire.ClassFlowSpec, wire.ClassFilterSpec, wire.ClassSenderTemplate, wire.ClassSenderTSpec, wire.ClassLabel,
		wire.ClassLabelRequest, wire.ClassExplicitRoute, wire.ClassRecordRoute, wire.ClassUpstreamLabel, wire.ClassLabelSet,
		wire.ClassProtection, wire.ClassRecoveryLabel, wire.ClassPrimaryPathRoute:
		return e.refuse(wire.ObjectProblem(wire.CodeUnknownCType, class, ctype), "this form of class %d, with C-Type %d, is not supported", class, ctype)
	default:
		switch class.IfUnknown() {
		case wire.Reject:
			return e.refuse(wire.ObjectProblem(wire.CodeUnknownClass, class, ctype), "objects of class %d are not supported", class)
		case wire.Forward:
			c.forward = append(c.forward, o)
		}
	}
	return nil
}

// pick appends a message's objects of the given classes, class by class.
func pick(objects []wire.Object, m wire.Message, classes ...wire.Class) []wire.Object {
	for _, want := range classes {
		for _, o := range m.Contents().Objects {
			if class, _ := wire.Kind(o); class == want {
				objects = append(objects, o)
			}
		}
	}
	return objects
}
