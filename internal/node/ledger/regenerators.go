package ledger

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
)

// Regenerators counts the node's regenerators.
func (l *Ledger) Regenerators() gmpls.Pool {
	return gmpls.Pool{Total: l.cfg.Regenerators, Free: l.cfg.Regenerators - len(l.regenerating)}
}

// BookRegenerator takes a regenerator, and reports whether one was free.
func (l *Ledger) BookRegenerator(o rsvpte.Owner) bool {
	if l.Regenerators().Free == 0 {
		return false
	}
	l.regenerating, l.changes.Regenerators = append(l.regenerating, o), true
	return true
}

// ReleaseRegenerator frees one regenerator that o holds.
func (l *Ledger) ReleaseRegenerator(o rsvpte.Owner) {
	if i := slices.Index(l.regenerating, o); i >= 0 {
		l.regenerating, l.changes.Regenerators = slices.Delete(l.regenerating, i, i+1), true
	}
}
