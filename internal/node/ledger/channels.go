package ledger

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
)

// Booked returns the channels that are booked in any of the directions.
func (l *Ledger) Booked(port gmpls.InterfaceID, d rsvpte.Direction) gmpls.ChannelSet {
	var booked gmpls.ChannelSet
	for at := range lanes(port, d) {
		booked = booked.Union(l.booked[at])
	}
	return booked
}

// Holder returns who has booked a channel in one direction.
func (l *Ledger) Holder(port gmpls.InterfaceID, d rsvpte.Direction, c gmpls.Channel) (rsvpte.Owner, bool) {
	o, ok := l.channels[laneChannel{lane{port, d}, c}]
	return o, ok
}

// Book takes a channel in all of the directions or, if it reports false, in none.
func (l *Ledger) Book(port gmpls.InterfaceID, d rsvpte.Direction, c gmpls.Channel, o rsvpte.Owner) bool {
	if !l.cfg.Grid.Has(c) || l.Booked(port, d).Has(c) {
		return false
	}
	for at := range lanes(port, d) {
		l.channels[laneChannel{at, c}] = o
		l.setBooked(at, l.booked[at].With(c))
	}
	return true
}

// Release frees a channel in those of the directions in which o holds it.
func (l *Ledger) Release(port gmpls.InterfaceID, d rsvpte.Direction, c gmpls.Channel, o rsvpte.Owner) {
	for at := range lanes(port, d) {
		if holder, ok := l.channels[laneChannel{at, c}]; ok && holder == o {
			delete(l.channels, laneChannel{at, c})
			l.setBooked(at, l.booked[at].Without(c))
		}
	}
}

func (l *Ledger) setBooked(at lane, channels gmpls.ChannelSet) {
	l.booked[at] = channels
	if link, ok := l.linkOf[at.port]; ok && at.direction == rsvpte.Outgoing {
		l.touch(link)
	}
}
