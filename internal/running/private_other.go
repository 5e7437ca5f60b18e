//go:build !unix

package running

import "io/fs"

// checkPrivate has no modes to check here, where no lab runs.
func checkPrivate(string, fs.FileMode) error { return nil }
