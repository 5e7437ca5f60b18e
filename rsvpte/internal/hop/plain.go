package hop

import (
	"slices"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// refuseAsOldNode reports whether a message needs RFC 2961, and answers it as
// RFC 2205, section 3.10, has a node answer an unknown class.
func (l *Layer) refuseAsOldNode(p *peer, m wire.Message) bool {
	objects := m.Contents().Objects
	i := slices.IndexFunc(objects, func(o wire.Object) bool {
		class, _ := wire.Kind(o)
		return isRefreshReduction(class)
	})
	if i < 0 {
		return m.Type() == wire.TypeBundle
	}
	class, ctype := wire.Kind(objects[i])
	spec := wire.ErrorSpec{Node: l.cfg.Router, Problem: wire.ObjectProblem(wire.CodeUnknownClass, class, ctype)}
	session := ofClasses(objects, wire.ClassSession)
	var reply wire.Message
	switch m.Type() {
	case wire.TypePath:
		sender := ofClasses(objects, wire.ClassSenderTemplate, wire.ClassSenderTSpec)
		reply = wire.PathErr{Body: body(slices.Concat(session, []wire.Object{spec}, sender)...)}
	case wire.TypeResv:
		flows := ofClasses(objects, wire.ClassStyle, wire.ClassFlowSpec, wire.ClassFilterSpec)
		reply = wire.ResvErr{Body: body(slices.Concat(session, []wire.Object{wire.Hop{Address: l.cfg.Router}, spec}, flows)...)}
	default:
		return true
	}
	if c, err := l.pack(reply); err == nil { // else the message was too long to quote
		l.trigger(p, topic{}, c)
	}
	return true
}

func ofClasses(objects []wire.Object, classes ...wire.Class) []wire.Object {
	return slices.DeleteFunc(slices.Clone(objects), func(o wire.Object) bool {
		class, _ := wire.Kind(o)
		return !slices.Contains(classes, class)
	})
}
