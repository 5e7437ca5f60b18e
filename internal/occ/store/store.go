// Package store keeps on disk the LSPs that start at a node. What a record
// means is left to package node.
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/lightloom/lightloom/internal/node"
)

// Version is the version of the store's format: a bbolt file in which bucket
// "meta" has the "version", and bucket "lsps" has a JSON record for each name.
const Version = 1

var metaBucket, versionKey, lspBucket = []byte("meta"), []byte("version"), []byte("lsps")

// Store is an open store.
type Store struct{ db *bolt.DB }

// Open opens a store, or makes it, and returns its records in order of name.
// One that cannot be read is left as it is.
func Open(path string) (*Store, []node.Record, error) {
	s, records, err := open(path)
	if err != nil {
		return nil, nil, fmt.Errorf("store %s: %w", path, err)
	}
	return s, records, nil
}

func open(path string) (s *Store, records []node.Record, err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, nil, err
	}
	// bbolt meets damage with a panic, or with a fault in its mapping of the file.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged or cut short (%v)", cause)
		}
		if err != nil && s != nil {
			_ = s.Close()
		}
	}()
	db, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: time.Second})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, nil, errors.New("another process has it open")
	} else if err != nil {
		return nil, nil, fmt.Errorf("it cannot be opened as a store: %w", err)
	}
	s = &Store{db}
	empty := false
	if err = db.View(func(tx *bolt.Tx) (err error) {
		if name, _ := tx.Cursor().First(); name == nil {
			empty = true
			return nil
		}
		records, err = read(tx)
		return err
	}); err == nil && empty {
		err = db.Update(create)
	}
	return s, records, err
}

func create(tx *bolt.Tx) error {
	meta, err := tx.CreateBucket(metaBucket)
	if err != nil {
		return err
	}
	_, err = tx.CreateBucket(lspBucket)
	return errors.Join(err, meta.Put(versionKey, []byte(strconv.Itoa(Version))))
}

func read(tx *bolt.Tx) (records []node.Record, err error) {
	meta, lsps := tx.Bucket(metaBucket), tx.Bucket(lspBucket)
	if meta != nil && string(meta.Get(versionKey)) != strconv.Itoa(Version) {
		return nil, fmt.Errorf("it is of version %s, and this program reads version %d", meta.Get(versionKey), Version)
	}
	if meta == nil || lsps == nil {
		return nil, errors.New("it is some other program's")
	}
	err = lsps.ForEach(func(name, value []byte) error {
		var r node.Record
		if err := json.Unmarshal(value, &r); err != nil || r.Request.Name != string(name) {
			return fmt.Errorf("the record of LSP %q is damaged", name)
		}
		records = append(records, r)
		return nil
	})
	return records, err
}

// Apply makes all of the writes durable, or none.
func (s *Store) Apply(writes []node.Write) error {
	return s.db.Update(func(tx *bolt.Tx) error {
		for _, w := range writes {
			if err := apply(tx.Bucket(lspBucket), w); err != nil {
				return err
			}
		}
		return nil
	})
}

func apply(lsps *bolt.Bucket, w node.Write) error {
	if w.Record == nil {
		return lsps.Delete([]byte(w.Name))
	}
	value, err := json.Marshal(w.Record)
	if err != nil {
		return err
	}
	return lsps.Put([]byte(w.Name), value)
}

// Close closes the store.
func (s *Store) Close() error { return s.db.Close() }
