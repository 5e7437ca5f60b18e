// Package capture records frames from several interfaces as one pcapng stream.
// Which interfaces, and in which namespaces, is left to its callers.
package capture
