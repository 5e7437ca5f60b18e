// Package feed keeps a PCE's TED up to date, as an OSPF router that carries no
// transit traffic. Answering requests from it is left to package pce.
package feed
