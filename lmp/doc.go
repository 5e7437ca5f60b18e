// Package lmp is the Link Management Protocol of RFC 4204, as an engine with
// no I/O. It finds neighbours on control interfaces, learns by Test messages
// which fibre goes where, agrees TE links, and pins faults on a span.
//
// The caller owns the sockets and the clock. After any number of inputs it
// calls [Engine.Flush], sends what comes out, and calls [Engine.Tick] at
// [Engine.Deadline]. An engine is not safe for concurrent use.
package lmp
