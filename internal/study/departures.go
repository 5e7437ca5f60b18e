package study

import (
	"math"
	"math/bits"

	"github.com/lightloom/lightloom/internal/route"
)

// holding is a lightpath that is up.
type holding struct {
	until    float64
	next     int32
	from, to int
	route.Lightpath
}

// departures is a calendar queue (Brown, 1988) whose day is the mean time
// between two arrivals. All that leave between the same two arrivals may do so
// in any order, so a day's list is not sorted. Holdings are used again, with
// their slices, and the first is never used, so that 0 ends a list.
type departures struct {
	all    []holding
	spare  int32
	days   []int32 // a year of lists; a power of two
	perDay float64 // days in a unit of time
	today  int
	before *int32 // where due goes on in today's list
}

func (d *departures) reset(load float64) {
	const longestYear = 1 << 20
	if len(d.all) == 0 {
		d.all = make([]holding, 1)
	}
	for i := range d.all {
		d.all[i].next = int32((i + 1) % len(d.all))
	}
	d.spare, d.perDay, d.today, d.before = d.all[0].next, load, 0, nil
	d.days = make([]int32, min(8<<bits.Len(uint(load)), longestYear))
}

// add returns a holding to fill in. It may be called once due has returned nil.
func (d *departures) add(until float64) *holding {
	if math.IsInf(until, 1) {
		return &d.all[0] // it never leaves, so nothing need remember it
	}
	if d.spare == 0 {
		d.spare, d.all = int32(len(d.all)), append(d.all, holding{})
	}
	i, day := d.spare, &d.days[int(until*d.perDay)&(len(d.days)-1)]
	h := &d.all[i]
	d.spare, h.until, h.next, *day = h.next, until, *day, i
	return h
}

// due removes and returns a holding that has ended by now, or returns nil.
func (d *departures) due(now float64) *holding {
	for at := d.before; ; d.today, at = d.today+1, nil {
		if at == nil {
			at = &d.days[d.today&(len(d.days)-1)]
		}
		for *at != 0 {
			i := *at
			h := &d.all[i]
			if h.until <= now {
				*at, h.next, d.spare, d.before = h.next, d.spare, i, at
				return h
			}
			at = &h.next
		}
		if d.today >= int(now*d.perDay) {
			d.before = nil
			return nil
		}
	}
}
