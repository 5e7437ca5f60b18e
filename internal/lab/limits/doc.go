// Package limits finds the kernel limits that are too low for a planned lab.
package limits
