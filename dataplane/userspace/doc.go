// Package userspace is the driver that switches frames through packet sockets,
// for where eBPF is not to be had. Its fibres look the same as the kernel
// driver's, and the two can be mixed. Forwarding stops with the process.
package userspace
