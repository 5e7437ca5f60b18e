// Package ping measures a path with ICMP echoes at short, even intervals.
package ping
