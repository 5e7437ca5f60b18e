//go:build unix

package running

import (
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

// checkPrivate refuses a folder in which another user could plant or read a lab.
func checkPrivate(dir string, forbidden fs.FileMode) error {
	// A link must be the user's own as well as what it leads to.
	for _, stat := range []func(string) (fs.FileInfo, error){os.Lstat, os.Stat} {
		info, err := stat(dir)
		if err != nil {
			return err
		}
		if owner, ok := info.Sys().(*syscall.Stat_t); ok && int(owner.Uid) != os.Geteuid() {
			return fmt.Errorf("%s belongs to user %d, so it cannot hold your labs (%s names another folder)", dir, owner.Uid, StateVariable)
		}
		if info.IsDir() && info.Mode()&forbidden != 0 {
			return fmt.Errorf("%s is open to other users, so it cannot hold a lab's token (run \"chmod 700 %s\")", dir, dir)
		}
	}
	return nil
}
