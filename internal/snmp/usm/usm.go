// Package usm is the user-based security model (RFC 3414), with HMAC-SHA-256 (RFC
// 7860) and AES-128 (RFC 3826). What to answer to a message that fails is left
// to package agent.
package usm

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"sync"
	"unicode/utf8"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

const (
	// Window is by how many seconds a message's time may be off.
	Window = 150
	// LastBoot is the count of boots at which an engine has to stop.
	LastBoot = math.MaxInt32
	// MinPassphrase is from RFC 3414, section 11.2.
	MinPassphrase = 8

	digestSize, saltSize = 24, 8
	// enginePrefix is enterprise 32473, and the format of an IPv4 address (RFC 3411, SnmpEngineID).
	enginePrefix = "\x80\x00\x7e\xd9\x01"
)

// EngineOf returns the engine id of a node.
func EngineOf(id gmpls.RouterID) string { return enginePrefix + string(id.Addr().AsSlice()) }

// RouterOf undoes EngineOf.
func RouterOf(engine string) (gmpls.RouterID, bool) {
	if len(engine) != len(enginePrefix)+4 || engine[:len(enginePrefix)] != enginePrefix {
		return 0, false
	}
	return gmpls.RouterID(binary.BigEndian.Uint32([]byte(engine[len(enginePrefix):]))), true
}

// User is a name with its passphrases.
type User struct {
	Name, Auth, Privacy string
	masters             func() (auth, privacy []byte)
}

// NewUser returns a user. Its keys, which take milliseconds, are made when first needed.
func NewUser(name, auth, privacy string) (*User, error) {
	if min(utf8.RuneCountInString(auth), utf8.RuneCountInString(privacy)) < MinPassphrase {
		return nil, fmt.Errorf("an SNMP passphrase needs at least %d characters", MinPassphrase)
	}
	return &User{name, auth, privacy, sync.OnceValues(func() ([]byte, []byte) {
		key := stretch(auth)
		if privacy == auth {
			return key, key
		}
		return key, stretch(privacy)
	})}, nil
}

// ReadUser returns the user of a configuration.
func ReadUser(cfg config.SNMPUser) (*User, error) {
	auth, err := cfg.Auth.Read()
	privacy := auth
	if err == nil && cfg.Privacy != (config.Secret{}) {
		privacy, err = cfg.Privacy.Read()
	}
	if err != nil {
		return nil, fmt.Errorf("snmp: %w", err)
	}
	return NewUser(cfg.Name(), auth, privacy)
}

// stretch hashes a megabyte of the passphrase (RFC 3414, appendix A.2).
func stretch(passphrase string) []byte {
	h, run := sha256.New(), bytes.Repeat([]byte(passphrase), 1+1024/len(passphrase))
	for left := 1 << 20; left > 0; left -= len(run) {
		h.Write(run[:min(left, len(run))])
	}
	return h.Sum(nil)
}

// Keys are a user's keys for one authoritative engine.
type Keys struct {
	auth    [sha256.Size]byte
	privacy cipher.Block
}

// Keys localises the user's keys (RFC 3414, section 2.6).
func (u *User) Keys(engine string) Keys {
	local := func(key []byte) [sha256.Size]byte {
		return sha256.Sum256(bytes.Join([][]byte{key, key}, []byte(engine)))
	}
	auth, privacy := u.masters()
	key := local(privacy)
	block, _ := aes.NewCipher(key[:16]) // it fails only for another length
	return Keys{local(auth), block}
}

func (k Keys) digest(message []byte) []byte {
	mac := hmac.New(sha256.New, k.auth[:])
	mac.Write(message)
	return mac.Sum(nil)[:digestSize]
}

func vector(m wire.Message) []byte {
	return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(m.Boots)), uint32(m.Time)), m.Salt...)
}

// Seal returns a message's bytes, encrypted and signed as its flags say.
func (k Keys) Seal(m wire.Message) []byte {
	if m.Flags&wire.Private != 0 {
		m.Salt, m.Encrypted = make([]byte, saltSize), m.Append(nil)
		_, _ = rand.Read(m.Salt)                                                            // it never fails
		cipher.NewCFBEncrypter(k.privacy, vector(m)).XORKeyStream(m.Encrypted, m.Encrypted) //nolint:staticcheck // RFC 3826 demands CFB
	}
	if m.Flags&wire.Authenticated != 0 {
		m.Digest = make([]byte, digestSize)
	}
	b, digest := m.Marshal()
	if len(digest) > 0 {
		copy(digest, k.digest(b))
	}
	return b
}

// Authentic reports whether a message that was parsed from b is signed with the
// key. It blanks the digest in b.
func (k Keys) Authentic(m wire.Message, b []byte) bool {
	given := bytes.Clone(m.Digest)
	clear(m.Digest)
	return hmac.Equal(given, k.digest(b))
}

// Decrypt returns what a private message holds.
func (k Keys) Decrypt(m wire.Message) (wire.Scoped, error) {
	if len(m.Salt) != saltSize {
		return wire.Scoped{}, errors.New("the salt is not AES's")
	}
	plain := make([]byte, len(m.Encrypted))
	cipher.NewCFBDecrypter(k.privacy, vector(m)).XORKeyStream(plain, m.Encrypted) //nolint:staticcheck // RFC 3826 demands CFB
	return wire.ParseScoped(plain)
}

// NetSNMP returns an snmp.conf with which net-snmp's commands act as a lab's user.
func NetSNMP(passphrase string) string {
	return fmt.Sprintf("defVersion 3\ndefSecurityName %s\ndefSecurityLevel authPriv\ndefAuthType SHA-256\ndefPrivType AES\ndefAuthPassphrase %s\ndefPrivPassphrase %[2]s\n",
		config.SNMPUser{}.Name(), passphrase)
}
