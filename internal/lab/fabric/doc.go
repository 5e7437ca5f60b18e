// Package fabric makes the namespaces and wires of a plan, and cuts and mends
// the wires. What runs in the namespaces is left to package supervisor.
package fabric
