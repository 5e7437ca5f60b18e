package member

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Token returns the token of the lab's APIs.
func (m *Member) Token() (string, error) {
	if m.host(m.Name) != nil {
		return "", fmt.Errorf("%q is a host, and is not given the token: ask the nms", m.Name)
	}
	return m.token.Read()
}

// ensureToken makes the token if there is none. Members that share the file
// start together, so it appears whole, and the first one stays.
func (m *Member) ensureToken() error {
	if _, err := os.Stat(m.token.File); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(m.token.File), ".token")
	if err != nil {
		return fmt.Errorf("make the token: %w", err)
	}
	defer os.Remove(draft.Name())
	_, err = fmt.Fprintln(draft, rand.Text())
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Link(draft.Name(), m.token.File)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("make the token: %w", err)
	}
	return nil
}
