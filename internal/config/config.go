// Package config is the configuration files of the three daemons: their keys,
// defaults and checks. Acting on them is left to the daemons.
package config

import (
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// Version is the version of the configuration format.
const Version = 1

// Default TCP ports.
const (
	PCEPPort = 4189
	// APIPort is that of an occ's or a pce's management API.
	APIPort = 7701
	NMSPort = 7700
)

// File is one of the daemons' configurations.
type File interface {
	OCC | PCE | NMS | Emulator
	validate(*checker)
}

// Load reads and checks a configuration file.
func Load[T File](path string) (T, error) {
	file, err := textfile.Read(path)
	if err != nil {
		return *new(T), err
	}
	return Parse[T](file)
}

// Parse checks a configuration. Its error has a line for each fault.
func Parse[T File](file textfile.File) (cfg T, err error) {
	doc, err := yamlfile.Decode(file, Version, &cfg)
	if err != nil {
		return cfg, err
	}
	c := &checker{doc: doc, seen: map[string]bool{}}
	cfg.validate(c)
	return cfg, errors.Join(c.faults...)
}

// API is a daemon's HTTP API.
type API struct {
	// Listen is a host and a port. With none, an occ or a pce has only its
	// local socket, and an nms listens on loopback.
	Listen string `json:"listen,omitempty"`
	Token  Secret `json:"token,omitzero"`
}

type checker struct {
	doc    yamlfile.Document
	seen   map[string]bool
	faults []error
}

func (c *checker) failf(at yamlfile.Path, format string, args ...any) {
	c.faults = append(c.faults, c.doc.Errorf(at, format, args...))
}

func (c *checker) check(at yamlfile.Path, what string, err error) {
	if err != nil {
		c.failf(at, "%s: %w", what, err)
	}
}

// once complains of the second use of something, given in words.
func (c *checker) once(at yamlfile.Path, format string, args ...any) {
	thing := fmt.Sprintf(format, args...)
	if c.seen[thing] {
		c.failf(at, "%s is used twice", thing)
	}
	c.seen[thing] = true
}

func (c *checker) address(at yamlfile.Path, address string) {
	_, port, err := net.SplitHostPort(address)
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		c.failf(at, "%q is not a host and a port, such as 192.0.2.1:%d", address, APIPort)
	}
}

func (c *checker) api(a API) {
	if a.Listen != "" {
		c.address(yamlfile.At("api", "listen"), a.Listen)
		c.check(yamlfile.At("api", "token"), "an API that listens needs a token", a.Token.validate())
	}
}

// CheckRouterID says why an id cannot be a node's, if it cannot.
func CheckRouterID(id gmpls.RouterID) error {
	if id == 0 {
		return errors.New("give an IPv4 address, such as 10.255.0.1")
	}
	if first := id.Addr().As4()[0]; !id.Addr().IsGlobalUnicast() || first == 0 || first >= 240 {
		return fmt.Errorf("%s is not a unicast address that can be routed", id)
	}
	return nil
}
