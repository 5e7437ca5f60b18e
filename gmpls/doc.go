// Package gmpls is the vocabulary that the protocols, the data plane and the
// path computation share: identifiers, grids, labels, channel sets, TE links,
// routes and cross-connects.
//
// It holds values only. Their encodings belong to each protocol's wire
// package, and all behaviour to the engines.
package gmpls

// Enterprise is the private enterprise number under which Lightloom's protocol
// extensions travel. RFC 5612 sets it aside for documentation.
const Enterprise uint32 = 32473
