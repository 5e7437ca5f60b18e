package hop

import (
	"encoding/hex"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

var oldKey, newKey = Key{1, []byte("old secret")}, Key{wire.MaxKeyID, []byte("new secret")}

// pythonSigner follows RFC 2747, section 4.1, and then fills in the checksum, as
// step 1 allows. It puts an INTEGRITY object into the message that it is given.
const pythonSigner = `
import hmac, struct, sys
secret, key, sequence, m = sys.argv[1].encode(), int(sys.argv[2]), int(sys.argv[3]), bytearray.fromhex(sys.argv[4])
m[8:8] = struct.pack("!HBBH", 36, 4, 1, 0) + key.to_bytes(6, "big") + struct.pack("!Q16x", sequence)
m[2:4], m[6:8] = bytes(2), struct.pack("!H", len(m))
m[28:44] = hmac.new(secret, m, "md5").digest()
m[2:4] = struct.pack("!H", 0xffff - sum(struct.unpack("!%dH" % (len(m) // 2), m)) % 0xffff)
print(m.hex())
`

func TestDigestAgreesWithPython(t *testing.T) {
	unsigned := newPair(t, Config{}, Config{})
	unsigned.send(unsigned.a, path(1, "x"))
	out, err := exec.CommandContext(t.Context(), judge.Program(t, "python3", "python3"), "-c", pythonSigner,
		"new secret", "281474976710655", "1767225600000000000", hex.EncodeToString(unsigned.sent[0].Payload)).Output()
	unsigned.must(err)
	theirs, err := hex.DecodeString(strings.TrimSpace(string(out)))
	unsigned.must(err)

	cfg := Config{Keys: []Key{newKey}}
	n := newPair(t, cfg, cfg)
	n.send(n.a, path(1, "x"))
	if ours := n.sent[0].Payload; !slices.Equal(ours[4:], theirs[4:]) {
		t.Errorf("we send\n%x, and Python\n%x", ours, theirs)
	}
	n.deliver(gmpls.Datagram{Src: routerA.Addr(), Dst: routerB.Addr(), Payload: theirs})
	n.expect(n.b, "Path 1 x")
}

func TestKeysRollOver(t *testing.T) {
	established(t, Config{Keys: []Key{oldKey, newKey}}, Config{Keys: []Key{newKey, oldKey}})
}

func TestUnsignedAndWronglySignedAreDropped(t *testing.T) {
	for _, keys := range [][]Key{nil, {newKey}, {{oldKey.ID, newKey.Secret}}} {
		n := newPair(t, Config{Keys: keys}, Config{Keys: []Key{oldKey}})
		n.send(n.a, path(1, "x"))
		n.run(time.Minute)
		n.expect(n.b)
		if c := n.b.Counters(); c.IntegrityFailures != transmissions || len(n.b.Neighbours()) != 0 {
			t.Errorf("with %v: %+v", keys, c)
		}
	}
}

func TestEveryBitIsCovered(t *testing.T) {
	cfg := Config{Keys: []Key{oldKey}}
	n := newPair(t, cfg, cfg)
	n.send(n.a, path(1, "x"))
	d := n.sent[0]
	for bit := range 8 * len(d.Payload) {
		d.Payload[bit/8] ^= 1 << (bit % 8)
		n.deliver(d)
		d.Payload[bit/8] ^= 1 << (bit % 8)
	}
	n.expect(n.b)
	n.deliver(d)
	n.expect(n.b, "Path 1 x")
}

func TestReplayAndReordering(t *testing.T) {
	cfg := Config{Keys: []Key{oldKey}, Plain: true}
	n := newPair(t, cfg, cfg)
	n.wire = cut
	for i := range windowLength + 4 {
		n.send(n.a, path(i, "x"))
	}
	n.deliver(n.sent[0])
	for _, d := range n.sent[4:] {
		n.deliver(d)
	}
	n.b.got = nil
	n.deliver(n.sent[1]) // below the window
	n.deliver(n.sent[9]) // seen
	n.expect(n.b)

	n.sent = nil
	n.run(ms)
	n.boot(n.a, n.a.cfg)
	n.send(n.a, path(1, "overtaken"), path(2, "after a restart"))
	for _, i := range []int{1, 0, 0, 1} {
		n.deliver(n.sent[i])
	}
	n.expect(n.b, "Path 2 after a restart", "Path 1 overtaken")
	if c := n.b.Counters(); c.Replays != 4 {
		t.Errorf("%d replays, want 4", c.Replays)
	}
}
