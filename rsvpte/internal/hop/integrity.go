package hop

import (
	"crypto/hmac"
	"crypto/md5"
	"fmt"
	"hash"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Key is an HMAC-MD5 key of RFC 2747.
type Key struct {
	ID     wire.KeyID
	Secret []byte
}

const (
	integrityBytes = 20 + md5.Size
	// digestOffset holds because INTEGRITY is a message's first object.
	digestOffset = headerBytes + integrityBytes - md5.Size
	// windowLength is by how many messages one may be overtaken.
	windowLength = 128
)

var zeros [md5.Size]byte

type keyring struct {
	ids      []wire.KeyID
	macs     []hash.Hash
	sequence uint64 // the last one used
	sum      []byte
}

func newKeyring(keys []Key) (k keyring, _ error) {
	for _, key := range keys {
		switch {
		case key.ID > wire.MaxKeyID:
			return k, fmt.Errorf("key id %d does not fit 48 bits", key.ID)
		case len(key.Secret) == 0:
			return k, fmt.Errorf("key %d has no secret", key.ID)
		case slices.Contains(k.ids, key.ID):
			return k, fmt.Errorf("two keys have the id %d", key.ID)
		}
		k.ids, k.macs = append(k.ids, key.ID), append(k.macs, hmac.New(md5.New, key.Secret))
	}
	return k, nil
}

func (k *keyring) empty() bool { return len(k.ids) == 0 }

// next returns the object for a message that sign will be given. Its sequence
// number comes from the clock, so it grows across a restart (RFC 2747, section 3.2).
func (k *keyring) next(now time.Time) wire.Integrity {
	k.sequence = max(k.sequence+1, uint64(now.UnixNano()))
	return wire.Integrity{Key: k.ids[0], Sequence: k.sequence, Digest: zeros[:]}
}

func (k *keyring) sign(b []byte) { copy(b[digestOffset:], k.digest(0, b)) }

// digest reads the checksum and the digest as zeros (RFC 2747, section 4.2).
func (k *keyring) digest(key int, b []byte) []byte {
	mac := k.macs[key]
	mac.Reset()
	for _, part := range [...][]byte{b[:2], zeros[:2], b[4:digestOffset], zeros[:], b[digestOffset+md5.Size:]} {
		mac.Write(part)
	}
	k.sum = mac.Sum(k.sum[:0])
	return k.sum
}

// authenticate returns the sender of a message that may be acted on. A forged
// message leaves nothing behind.
func (l *Layer) authenticate(from gmpls.RouterID, m wire.Message, raw []byte) (*peer, bool) {
	if l.keys.empty() {
		return l.peer(from), true
	}
	var o wire.Integrity
	if objects := m.Contents().Objects; len(objects) > 0 {
		o, _ = objects[0].(wire.Integrity)
	}
	key := slices.Index(l.keys.ids, o.Key)
	if key < 0 || len(o.Digest) != md5.Size || !hmac.Equal(o.Digest, l.keys.digest(key, raw)) {
		l.counters.IntegrityFailures++
		return nil, false
	}
	p := l.peer(from)
	if p.windows == nil {
		p.windows = make([]window, len(l.keys.ids))
	}
	if !p.windows[key].admit(o.Sequence) {
		l.counters.Replays++
		return nil, false
	}
	return p, true
}

// window is the latest sequence numbers of one sender and key, in order modulo 2^64.
type window []uint64

func (w *window) admit(sequence uint64) bool {
	i := len(*w)
	for i > 0 && int64((*w)[i-1]-sequence) > 0 {
		i--
	}
	if len(*w) > 0 && (i == 0 || (*w)[i-1] == sequence) {
		return false
	}
	if *w = slices.Insert(*w, i, sequence); len(*w) > windowLength {
		*w = slices.Delete(*w, 0, 1)
	}
	return true
}
