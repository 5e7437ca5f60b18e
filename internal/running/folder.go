package running

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
)

// Only folders with this suffix are taken for labs, and so ever removed.
const folderSuffix = ".lab"

// Permissions that others must not have.
const (
	othersWrite fs.FileMode = 0o022
	othersAny   fs.FileMode = 0o077
)

// Root returns the folder that holds a folder for each of this user's labs. It
// is in memory where that can be, since a node syncs its store on every set-up.
func Root() string {
	if dir := os.Getenv(StateVariable); dir != "" {
		if abs, err := filepath.Abs(dir); err == nil {
			return abs
		}
		return dir
	}
	parent := "/dev/shm"
	if info, err := os.Stat(parent); runtime.GOOS != "linux" || err != nil || info.Mode().Perm() != fs.ModePerm {
		parent = os.TempDir()
	}
	return filepath.Join(parent, fmt.Sprint("lightloom-", os.Geteuid()))
}

// Prepare makes the folder for a lab of that name, unless it is there already.
func Prepare(name string) (Lab, error) {
	const longest = 255
	folder := url.PathEscape(name) + folderSuffix
	if len(folder) > longest {
		return Lab{}, fmt.Errorf("%q is too long for the name of a running lab (give another with --name)", name)
	}
	lab := Lab{Version: Version, Name: name, Dir: filepath.Join(Root(), folder)}
	err := lab.prepare()
	if errors.Is(err, fs.ErrNotExist) { // the last other lab took the root away meanwhile
		err = lab.prepare()
	}
	return lab, err
}

func (l Lab) prepare() error {
	if err := os.MkdirAll(Root(), 0o700); err != nil {
		return fmt.Errorf("make the folder for labs (%s names another): %w", StateVariable, err)
	}
	if err := checkPrivate(Root(), othersWrite); err != nil {
		return err
	}
	if err := os.Mkdir(l.Dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return checkPrivate(l.Dir, othersAny)
}

// Remove deletes the lab's folder, and the default root with the last lab.
func (l Lab) Remove() error {
	err := os.RemoveAll(l.Dir)
	if os.Getenv(StateVariable) == "" {
		_ = os.Remove(filepath.Dir(l.Dir)) // fails while there are other labs
	}
	return err
}
