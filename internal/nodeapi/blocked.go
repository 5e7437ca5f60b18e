package nodeapi

import (
	"errors"
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
)

// Blocked puts a computation's error into words, for a request between two named
// nodes that may have asked for one channel.
func Blocked(err error, from, to string, channel *gmpls.Channel) *Error {
	e := &Error{Cause: NoRoute, Message: fmt.Sprintf("no route from %s to %s", from, to)}
	unmet, _ := errors.AsType[route.Unmet](err)
	joint := ""
	if errors.Is(err, route.NoChannel) {
		has := " has one channel free on all its links"
		if channel != nil {
			has, unmet.Constraints = fmt.Sprintf(" has channel %d free", *channel), unmet.Constraints&^route.ByChannels
		}
		e.Cause, e.Message, joint = NoChannel, "no common channel: "+e.Message+has, " and"
	} else if !errors.Is(err, route.NoRoute) {
		e.Message += ": " + err.Error()
	}
	if unmet.Constraints != 0 {
		e.Message += joint + " meets " + unmet.Constraints.String()
	}
	return e
}
