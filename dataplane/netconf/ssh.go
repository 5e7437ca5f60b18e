package netconf

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

// Login is how to reach a device and be let in.
type Login struct {
	// Address is a host and a port.
	Address string
	User    string
	// Key is a private key in PEM, with its Passphrase if it has one. It is tried
	// before the Password. One of the two must be given.
	Key, Passphrase, Password string
	// HostKey is the device's public key, as in an authorized_keys file, or its
	// fingerprint ("SHA256:..."). Without it, KnownHosts names a file of OpenSSH's.
	HostKey, KnownHosts string
	// Timeout bounds the login, and the wait for each reply: 30 s.
	Timeout time.Duration
}

func (l Login) methods() (methods []ssh.AuthMethod, err error) {
	if l.Key != "" {
		var signer ssh.Signer
		if l.Passphrase == "" {
			signer, err = ssh.ParsePrivateKey([]byte(l.Key))
		} else {
			signer, err = ssh.ParsePrivateKeyWithPassphrase([]byte(l.Key), []byte(l.Passphrase))
		}
		if err != nil {
			return nil, fmt.Errorf("the private key cannot be used: %w", err)
		}
		methods = append(methods, ssh.PublicKeys(signer))
	}
	if l.Password != "" {
		// Devices that check passwords through PAM often offer only the second.
		methods = append(methods, ssh.Password(l.Password), ssh.KeyboardInteractive(l.answerOnce()))
	}
	return methods, nil
}

// questionError is a prompt that is not for the password.
type questionError string

func (e questionError) Error() string {
	return fmt.Sprintf("it asks %.100q, and only one prompt for a password can be answered", string(e))
}

// answerOnce gives the password to the first hidden prompt. A later one may be
// for a new password, and what is echoed may reach the device's log.
func (l Login) answerOnce() ssh.KeyboardInteractiveChallenge {
	answered := false
	return func(_, _ string, questions []string, echoed []bool) (answers []string, _ error) {
		for i, question := range questions {
			if answered || echoed[i] {
				return nil, questionError(question)
			}
			answers, answered = append(answers, l.Password), true
		}
		return answers, nil
	}
}

// refused goes by the text, since the package has no type for it. The second is
// what it says when keyboard-interactive is offered and fails with no prompt.
func refused(err error) bool {
	return strings.Contains(err.Error(), "unable to authenticate") || strings.Contains(err.Error(), "unexpected message type 51 ")
}

// trust sets the check of the host key. It asks for the types of key that are
// known, or a device with several might show another and seem to have changed.
func (l Login) trust(c *ssh.ClientConfig, remote net.Addr) error {
	var known []ssh.PublicKey
	check := func(_ string, _ net.Addr, key ssh.PublicKey) error {
		if shown := ssh.FingerprintSHA256(key); shown != l.HostKey && (len(known) == 0 || shown != ssh.FingerprintSHA256(known[0])) {
			return errors.New("no match")
		}
		return nil
	}
	switch {
	case l.HostKey != "" && !strings.HasPrefix(l.HostKey, "SHA256:"):
		key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(l.HostKey))
		if err != nil {
			return fmt.Errorf("the host key is neither a public key nor a fingerprint that begins with SHA256: %w", err)
		}
		known = append(known, key)
	case l.HostKey == "" && l.KnownHosts != "":
		var err error
		if check, err = knownhosts.New(l.KnownHosts); err != nil {
			return fmt.Errorf("read the known hosts: %w", err)
		}
		// The package lists a host's keys only in its complaint about a wrong one.
		wrong, _ := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
		if e, ok := errors.AsType[*knownhosts.KeyError](check(l.Address, remote, wrong)); ok {
			for _, k := range e.Want {
				known = append(known, k.Key)
			}
		}
	}
	for _, key := range known {
		if key.Type() == ssh.KeyAlgoRSA {
			c.HostKeyAlgorithms = append(c.HostKeyAlgorithms, ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSASHA256)
		}
		c.HostKeyAlgorithms = append(c.HostKeyAlgorithms, key.Type())
	}
	if len(known) > 0 { // a device that has none of those then shows what it has
		c.HostKeyAlgorithms = append(c.HostKeyAlgorithms, ssh.SupportedAlgorithms().HostKeys...)
	}
	c.HostKeyCallback = func(host string, remote net.Addr, key ssh.PublicKey) error {
		if check(host, remote, key) == nil {
			return nil
		}
		e := &HostKeyError{Fingerprint: ssh.FingerprintSHA256(key), Changed: l.HostKey != "" || len(known) > 0}
		if len(known) == 0 {
			e.chosen = key.Type()
		}
		return e
	}
	return nil
}

// HostKeyError says that a device is not known to be the right one. No secret has been sent to it.
type HostKeyError struct {
	Fingerprint string
	// Changed says that another key was expected.
	Changed bool
	// chosen is the key's type, where no type was asked for: a fingerprint has none.
	chosen string
}

func (e *HostKeyError) Error() string {
	text := "its host key is not known: if " + e.Fingerprint + " is what the device's console shows, give that as host_key"
	if e.Changed {
		text = "its host key has changed, and is now " + e.Fingerprint + ": unless you know why, this may be another machine"
	}
	if e.chosen != "" {
		text += " (this key is " + e.chosen + "; to use one of another type, give the whole public key)"
	}
	return text
}

// subsystem logs in over a connection, and starts NETCONF (RFC 6242, section 3).
func (l Login) subsystem(conn net.Conn) (io.ReadWriter, error) {
	config := &ssh.ClientConfig{User: l.User}
	var err error
	if config.Auth, err = l.methods(); err != nil {
		return nil, err
	}
	if err := l.trust(config, conn.RemoteAddr()); err != nil {
		return nil, err
	}
	secure, channels, requests, err := ssh.NewClientConn(conn, l.Address, config)
	if e, ok := errors.AsType[*HostKeyError](err); ok {
		return nil, e
	} else if err != nil && refused(err) {
		return nil, fmt.Errorf("it refuses the password or key of user %q", l.User)
	} else if err != nil {
		return nil, err
	}
	channel, asked, err := ssh.NewClient(secure, channels, requests).OpenChannel("session", nil)
	if err != nil {
		return nil, err
	}
	go ssh.DiscardRequests(asked)
	go func() { _, _ = io.Copy(io.Discard, channel.Stderr()) }() // unread, it would use up the channel's window
	if ok, err := channel.SendRequest("subsystem", true, ssh.Marshal(struct{ Name string }{"netconf"})); err != nil || !ok {
		return nil, errors.Join(errors.New("its SSH server has no netconf subsystem"), err)
	}
	return channel, nil
}

// within returns a context that ends when the device has had its time.
func (l Login) within(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, l.Timeout, fmt.Errorf("no answer in %s", l.Timeout))
}
