// Package terminal lends the user's terminal to a program of another session,
// through a pseudo-terminal, so that a shell in a lab has job control.
package terminal
