// Package occ is the daemon round a node: its control network, device, store,
// PCE session and API. Every decision is left to package node.
package occ
