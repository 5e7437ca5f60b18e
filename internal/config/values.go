package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/lightloom/lightloom/gmpls"
)

// Grid is a grid as files give it.
type Grid struct {
	SpacingGHz float64 `json:"spacing_ghz,omitempty"`
	Channels   *int    `json:"channels,omitempty"`
	First      *int    `json:"first,omitempty"`
	// Flexible makes the channels slots of 12.5 GHz, of which a lightpath takes several.
	Flexible bool `json:"flexible,omitempty"`
}

// defaultSlots is the size of a flexible grid that gives none: the same 4 THz.
const defaultSlots = 320

// DefaultChannels is the size of a grid that gives none.
const DefaultChannels = 40

// GridOf returns a grid with nothing left to defaults.
func GridOf(g gmpls.Grid) Grid {
	return Grid{SpacingGHz: g.Spacing.GHz(), Channels: &g.Channels, First: &g.First, Flexible: g.Flexible}
}

// Resolve fills in the defaults.
func (g Grid) Resolve() gmpls.Grid {
	channels, spacing := DefaultChannels, gmpls.Frequency(math.Round(g.SpacingGHz*float64(gmpls.GHz)))
	if g.Flexible {
		channels, spacing = defaultSlots, cmp.Or(spacing, gmpls.SliceWidth)
	}
	if g.Channels != nil {
		channels = *g.Channels
	}
	grid := gmpls.CentredGrid(spacing, channels)
	if grid.Flexible = g.Flexible; g.First != nil {
		grid.First = *g.First
	}
	return grid
}

// Duration is a time written with its unit, such as 150ms.
type Duration time.Duration

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	v, err := time.ParseDuration(strings.Replace(string(text), "off", "0", 1))
	if err != nil || v < 0 {
		return fmt.Errorf("%q is not a time such as 150ms or 2s", text)
	}
	*d = Duration(v)
	return nil
}

// Secret says where a secret is kept. The secret itself is never in a
// configuration, so that it reaches no export.
type Secret struct {
	File string `json:"file,omitempty"`
	Env  string `json:"env,omitempty"`
}

// Read returns the secret, without the white space round it.
func (s Secret) Read() (string, error) {
	text, where := os.Getenv(s.Env), "the environment variable "+s.Env
	if s.File != "" {
		b, err := os.ReadFile(s.File)
		if err != nil {
			return "", fmt.Errorf("read a secret: %w", err)
		}
		text, where = string(b), s.File
	}
	if text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff")); text == "" {
		return "", fmt.Errorf("%s holds no secret", where)
	}
	return text, nil
}

func (s Secret) validate() error {
	if (s.File == "") == (s.Env == "") {
		return errors.New("give either {file: PATH} or {env: VARIABLE}")
	}
	return nil
}

// MaxName is the length in bytes of the longest name of a node, host or LSP.
const MaxName = 255

// CheckName says why text cannot be a name, if it cannot.
func CheckName(name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("a name cannot be empty")
	case len(name) > MaxName:
		return fmt.Errorf("a name has at most %d bytes, and this one has %d", MaxName, len(name))
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("the name %q has a character that cannot be printed", name)
	}
	return nil
}

// Driver names a data-plane driver.
type Driver string

// Drivers. With none named, it is the kernel's where eBPF is allowed.
const (
	KernelDriver    Driver = "kernel"
	UserspaceDriver Driver = "userspace"
)

// Choices implements yamlfile.Choice.
func (Driver) Choices() []string {
	return []string{"auto", string(KernelDriver), string(UserspaceDriver)}
}

// LogLevel is the least serious kind of message that is logged.
type LogLevel string

// Choices implements yamlfile.Choice.
func (LogLevel) Choices() []string { return []string{"debug", "info", "warn", "error"} }

// LMPMode is strict, the RFC alone, or extended, which is the default.
type LMPMode string

// StrictLMP leaves out every private object.
const StrictLMP LMPMode = "strict"

// Choices implements yamlfile.Choice.
func (LMPMode) Choices() []string { return []string{"extended", string(StrictLMP)} }

// Routing says who computes a head end's routes.
type Routing string

// The default asks a PCE where there is one.
const (
	HeadEndRouting Routing = "head-end"
	// HopByHopRouting leaves the next hop to each node, and the channel to the tail.
	HopByHopRouting Routing = "hop-by-hop"
)

// AsksPCE reports whether a node keeps a session with a PCE.
func (r Routing) AsksPCE() bool { return r != HeadEndRouting && r != HopByHopRouting }

// Choices implements yamlfile.Choice.
func (Routing) Choices() []string {
	return []string{"pce", string(HeadEndRouting), string(HopByHopRouting)}
}

// Protection is the protection type that a link advertises (RFC 4202, 2.2).
type Protection string

// Choices implements yamlfile.Choice, in the order of the types' bits.
func (Protection) Choices() []string {
	return []string{"extra-traffic", "unprotected", "shared", "1:1", "1+1", "enhanced"}
}

// Resolve returns the type's bit. The default is unprotected.
func (p Protection) Resolve() gmpls.Protection {
	for bit, name := range p.Choices() {
		if name == string(p) {
			return 1 << bit
		}
	}
	return gmpls.ProtectionUnprotected
}
