package store_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/occ/store"
	"github.com/lightloom/lightloom/rsvpte"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write makes a store by hand, as the given version would have.
func write(t *testing.T, version, record string) string {
	path := filepath.Join(t.TempDir(), "occ.db")
	db, err := bolt.Open(path, 0o600, nil)
	must(t, err)
	must(t, db.Update(func(tx *bolt.Tx) error {
		meta, _ := tx.CreateBucket([]byte("meta"))
		lsps, _ := tx.CreateBucket([]byte("lsps"))
		must(t, meta.Put([]byte("version"), []byte(version)))
		return lsps.Put([]byte("a"), []byte(record))
	}))
	must(t, db.Close())
	return path
}

const version1 = `{"request":{"name":"a","to":"0.0.0.3","from_port":1001,"to_port":1002,"unidirectional":true,"through":["0.0.0.2"],"avoid":["0.0.0.4"],"channel":5},
"owner":{"key":{"head":"0.0.0.1","tail":"0.0.0.3","tunnel_id":7,"extended_tunnel_id":"0.0.0.1"},"lsp_id":9},
"route":[{"link":{"router_id":"0.0.0.1","interface_id":2},"channel":5}],"from_port":1001,"to_port":1002,"computed_by":"pce","compute_ms":0.25,"setup_ms":0.5}`

var record = node.Record{
	Request:  nodeapi.Request{Name: "a", To: 3, FromPort: 1001, ToPort: 1002, Unidirectional: true, Through: []gmpls.RouterID{2}, Avoid: []gmpls.RouterID{4}, Channel: new(gmpls.Channel(5))},
	Owner:    rsvpte.Owner{Key: rsvpte.Key{Head: 1, Tail: 3, Tunnel: 7, Extended: 1}, LSP: 9},
	Route:    []nodeapi.Hop{{Link: gmpls.LinkID{Router: 1, Interface: 2}, Channel: 5}},
	FromPort: 1001, ToPort: 1002, ComputedBy: "pce", ComputeMs: 0.25, SetupMs: 0.5,
}

func holds(t *testing.T, path string, want ...node.Record) *store.Store {
	t.Helper()
	s, got, err := store.Open(path)
	must(t, err)
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("the store holds %+v, want %+v", got, want)
	}
	return s
}

func TestVersion1Opens(t *testing.T) { must(t, holds(t, write(t, "1", version1), record).Close()) }

func TestVersion1GainsItsSum(t *testing.T) {
	path, other := write(t, "1", version1), named("b", 0)
	s := holds(t, path, record)
	must(t, s.Apply([]node.Write{other}))
	must(t, s.Close())
	must(t, holds(t, path, record, *other.Record).Close())
	must(t, os.WriteFile(path, bytes.ReplaceAll(contents(t, path), []byte(`"tunnel_id":7`), []byte(`"tunnel_id":8`)), 0o600))
	refused(t, path, "checksum")
}

func TestOnlyTheFirstRunMakesAStore(t *testing.T) {
	path := filepath.Join(t.TempDir(), "occ.db")
	for _, first := range []bool{true, false} {
		s := holds(t, path)
		if s.Made() != first {
			t.Errorf("made is %t, in a run of which first is %t", s.Made(), first)
		}
		must(t, s.Close())
	}
}

func TestWritesLast(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "occ.db")
	s := holds(t, path)
	other := node.Record{Request: nodeapi.Request{Name: "b"}}
	must(t, s.Apply([]node.Write{{Name: "b", Record: &other}, {Name: "a", Record: &record}, {Name: "b"}}))
	must(t, s.Close())
	must(t, holds(t, path, record).Close())
}

func TestAStoreThatCannotBeReadIsLeftAlone(t *testing.T) {
	short, foreign := write(t, "1", version1), write(t, "1", version1)
	must(t, os.Truncate(short, 2*int64(os.Getpagesize())+100))
	must(t, os.WriteFile(foreign, bytes.Repeat([]byte("text"), 9000), 0o600))
	for path, want := range map[string]string{
		write(t, "3", version1): "it is of version 3, from a newer Lightloom",
		write(t, "2", version1): "do not match their checksum",
		write(t, "1", "{"):      `the record of LSP "a" is damaged`,
		short:                   "cut short",
		foreign:                 "cannot be opened as a store",
	} {
		refused(t, path, want)
	}
}

func TestAStoreHasOneUser(t *testing.T) {
	path := write(t, "1", version1)
	defer holds(t, path, record).Close()
	refused(t, path, "another process has it open")
}
