//go:build !linux

package tcpmd5

import "errors"

func set(int, bool, Key) error { return errors.New("TCP-MD5 needs Linux") }
