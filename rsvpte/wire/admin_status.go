package wire

import "github.com/lightloom/lightloom/gmpls"

// AdminStatus is the ADMIN_STATUS object: a set of bits (RFC 3473, section 7.1).
type AdminStatus uint32

// The bits of RFC 3471, section 8.1, and RFC 4872, section 13.
const (
	AdminDeleting AdminStatus = 1 << 0
	AdminDown     AdminStatus = 1 << 1
	AdminTesting  AdminStatus = 1 << 2
	AdminLockout  AdminStatus = 1 << 5
	AdminReflect  AdminStatus = 1 << 31
)

func (AdminStatus) header() (Class, CType)              { return ClassAdminStatus, 1 }
func (o AdminStatus) appendTo(b []byte) ([]byte, error) { return append32(b, o), nil }

// NotifyRequest says where to send a Notify (RFC 3473, section 4.2.1).
type NotifyRequest struct{ Node gmpls.RouterID }

func (NotifyRequest) header() (Class, CType)              { return ClassNotifyRequest, 1 }
func (o NotifyRequest) appendTo(b []byte) ([]byte, error) { return append32(b, o.Node), nil }
