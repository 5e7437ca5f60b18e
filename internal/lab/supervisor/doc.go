// Package supervisor is the one process that a running lab has besides its
// daemons. It holds the namespaces, is the parent of all that runs in them, and
// serves the requests of package control. Its own network namespace is the
// management network's.
//
// A Go program cannot enter a user namespace, so the commands ask this process,
// which was born in it. Labs that root starts work the same way.
package supervisor
