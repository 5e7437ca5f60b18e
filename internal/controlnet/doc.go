// Package controlnet is a daemon's place in the control network: its sockets,
// its interfaces and its kernel routes, and the loop that feeds them to
// something that does no I/O. What the packets mean is left to the engines.
package controlnet
