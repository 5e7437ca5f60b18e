// Package store keeps on disk the LSPs that start at a node. It never writes to
// a file that it cannot read whole. What a record means is left to package node.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/lightloom/lightloom/internal/node"
)

// Store is an open store. It takes one call at a time.
type Store struct {
	path string
	db   *bolt.DB
	file *os.File // db's own
	made bool
	// left is the file, and transaction and sum its contents, as this process left them.
	left        fs.FileInfo
	transaction uint64
	sum         sum
}

var errInUse = errors.New("another process has it open")

// Open opens a store, or makes it, and returns its records in order of name.
// One that cannot be read is left as it is.
func Open(path string) (*Store, []node.Record, error) {
	s := &Store{path: path}
	var records []node.Record
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		s.made, err = true, s.create()
	} else if records, err = s.load(); err != nil && !errors.Is(err, errInUse) && !errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w (it is left as it is: put back a copy, or move it away to start with no LSPs)", err)
	}
	if err == nil {
		s.left, err = s.file.Stat()
	}
	if err != nil && s.db != nil {
		_ = s.Close()
	}
	if err != nil {
		return nil, nil, s.named(err)
	}
	return s, records, nil
}

// Made reports whether Open has made the file, which no earlier run had then.
func (s *Store) Made() bool { return s.made }

func (s *Store) named(err error) error { return fmt.Errorf("store %s: %w", s.path, err) }

func (s *Store) open(path string, readOnly bool) (err error) {
	s.db, err = bolt.Open(path, 0o600, &bolt.Options{Timeout: time.Second, ReadOnly: readOnly,
		OpenFile: func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
			s.file, err = os.OpenFile(name, flag, mode)
			return s.file, err
		}})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return errInUse
	}
	return err
}

// create gives the file its name only once it is whole, so that neither a crash
// nor a full disk leaves one that seems to have been cut short.
func (s *Store) create() error {
	path := s.path
	if target, err := os.Readlink(path); err == nil {
		if path = target; !filepath.IsAbs(target) {
			path = filepath.Join(filepath.Dir(s.path), target)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	_ = os.Remove(draft) // a container's process has the same id each time
	defer os.Remove(draft)
	err := s.open(draft, false)
	if err == nil {
		err = s.db.Update(s.begin)
	}
	if _, absent := os.Stat(path); err == nil && absent == nil {
		err = errInUse
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if folder, failed := os.Open(filepath.Dir(path)); err == nil && failed == nil {
		_, _ = folder.Sync(), folder.Close() // not every file system can
	}
	return err
}

func (s *Store) begin(tx *bolt.Tx) error {
	s.transaction = uint64(tx.ID())
	return begin(tx)
}

func (s *Store) load() (records []node.Record, err error) {
	if s.transaction, err = checkPages(s.path); err != nil {
		// A file that is being written may seem damaged.
		if info, _ := os.Stat(s.path); info != nil && info.Mode().IsRegular() && errors.Is(s.open(s.path, true), errInUse) {
			return nil, errInUse
		}
		return nil, err
	}
	if err := s.open(s.path, false); err != nil {
		return nil, err
	}
	if s.transaction <= 1 { // bbolt has made the file, and nothing has been written to it
		return nil, s.db.Update(s.begin)
	}
	err = s.db.View(func(tx *bolt.Tx) (err error) {
		s.transaction = uint64(tx.ID())
		records, s.sum, err = read(tx)
		return err
	})
	return records, err
}

// Apply makes all of the writes durable, or none.
func (s *Store) Apply(writes []node.Write) error {
	if err := s.checkUntouched(); err != nil {
		return s.named(err)
	}
	err := s.write(writes)
	if left, err := s.file.Stat(); err == nil {
		s.left = left
	}
	if err != nil {
		return s.named(err)
	}
	return nil
}

// checkUntouched refuses a file that somebody else has changed, since what was
// written to it would not be found again.
func (s *Store) checkUntouched() error {
	now, err := os.Stat(s.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(now, s.left):
		return errors.New("it has been removed or replaced while in use")
	case err != nil || now.Size() == s.left.Size() && now.ModTime().Equal(s.left.ModTime()):
		return err
	}
	changed := errors.New("it has been changed by something else while in use")
	if transaction, err := checkPages(s.path); err != nil {
		return err
	} else if transaction != s.transaction {
		return changed
	}
	return s.db.View(func(tx *bolt.Tx) error {
		_, sum, err := read(tx)
		if err == nil && sum != s.sum {
			return changed
		}
		return err
	})
}

func (s *Store) write(writes []node.Write) error {
	tx, err := s.db.Begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it does nothing after a commit
	c, transaction := change{sum: s.sum}, uint64(tx.ID())
	// A commit that failed in its last sync is in the file all the same, and perhaps not on the disk.
	unsynced := transaction != s.transaction+1
	if unsynced {
		if _, c.sum, err = read(tx); err != nil {
			return err
		}
	}
	for _, w := range writes {
		if err := c.apply(tx.Bucket(lspBucket), w); err != nil {
			return err
		}
	}
	if c.records == 0 && !unsynced {
		return nil
	}
	// A full disk is found before a byte is written. The room is ample for the pages
	// that are copied, and what is left of it lets records be erased when it is full.
	if page := int64(os.Getpagesize()); c.bytes > 0 {
		room := min(4*page*int64(c.records), tx.Size()) + 3*int64(c.bytes) + 8*page
		if err := reserve(s.file, tx.Size(), room); err != nil {
			return err
		}
	}
	if err := seal(tx, c.sum); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	s.sum, s.transaction = c.sum, transaction
	return nil
}

// Close closes the store.
func (s *Store) Close() error { return s.db.Close() }
