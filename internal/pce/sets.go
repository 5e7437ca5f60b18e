package pce

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// set is requests that are computed together (RFC 5440, section 7.13).
type set struct {
	ids       []wire.RequestID
	diversity route.Diversity
	answered  bool
}

// setsOf reads a PCReq's SVECs. Those that share a request become one set, with
// the diversity of both.
func setsOf(lead wire.Objects) (sets []*set) {
	for _, o := range lead {
		svec, ok := o.(*wire.SVEC)
		if !ok {
			continue
		}
		next := &set{ids: slices.Clone(svec.Requests), diversity: route.Diversity{Links: svec.LinkDiverse, Nodes: svec.NodeDiverse, SRLGs: svec.SRLGDiverse}}
		sets = slices.DeleteFunc(sets, func(old *set) bool {
			if len(next.ids) > route.MaxSet || !slices.ContainsFunc(next.ids, func(id wire.RequestID) bool { return slices.Contains(old.ids, id) }) {
				return false
			}
			a, b := next.diversity, old.diversity
			next.ids, next.diversity = append(next.ids, old.ids...), route.Diversity{Links: a.Links || b.Links, Nodes: a.Nodes || b.Nodes, SRLGs: a.SRLGs || b.SRLGs}
			return true
		})
		slices.Sort(next.ids)
		next.ids, sets = slices.Compact(next.ids), append(sets, next)
	}
	return sets
}

func setOf(sets []*set, id wire.RequestID) *set {
	if i := slices.IndexFunc(sets, func(s *set) bool { return slices.Contains(s.ids, id) }); i >= 0 {
		return sets[i]
	}
	return nil
}

// answerSet answers all of a set's requests that are in the queue, or refuses them all.
func (s *session) answerSet(now time.Time, w *worker, set *set, queue []request) {
	if set.answered {
		return
	}
	set.answered = true
	g := s.server.cfg.TED()
	var questions []*translate.Question
	for _, r := range queue {
		if r.set != set {
			continue
		}
		q := new(translate.Question)
		if fault := q.Read(g, s.engine.Peer(), r.objects); fault != nil {
			s.refuse(now, fault, r.rp)
			continue
		}
		questions = append(questions, q)
	}
	if s.refuseSet(now, set, questions) {
		return
	}
	paths, err := s.server.computeSet(now, w, questions, set.diversity)
	for i, q := range questions {
		if err != nil {
			s.reply(now, w, q, route.Path{}, err)
		} else {
			s.reply(now, w, q, paths[i], nil)
		}
	}
}

// refuseSet reports whether a set is too large or lacks a request. All of them
// must come in the SVEC's own message, so there is none to wait for.
func (s *session) refuseSet(now time.Time, set *set, questions []*translate.Question) bool {
	fault := &wire.ErrorObject{Code: wire.CodeUnsupportedParameter}
	if len(set.ids) <= route.MaxSet && len(questions) <= route.MaxSet {
		fault.Code = wire.CodeSynchronisedMissing
		for _, id := range set.ids {
			if !slices.ContainsFunc(questions, func(q *translate.Question) bool { return q.RP.ID == id }) {
				fault.TLVs = append(fault.TLVs, wire.RequestMissing(id))
			}
		}
		if len(fault.TLVs) == 0 {
			return false
		}
	}
	m := &wire.PCErr{}
	for _, q := range questions {
		m.Objects = append(m.Objects, q.RP.Reference())
	}
	if m.Objects = append(m.Objects, fault); len(questions) > 0 {
		s.complain(now, &wire.Error{Code: fault.Code}, m)
	}
	return true
}
