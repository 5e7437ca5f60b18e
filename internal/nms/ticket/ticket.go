// Package ticket makes the links that log in to an NMS. A link does not hold the
// token, which opens the nodes too: it holds a ticket, signed with the token, that
// only the NMS takes and that expires.
package ticket

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Life is how long a ticket lasts, unless its maker says otherwise.
const Life = 24 * time.Hour

// Role is what a caller may do.
type Role string

// Roles.
const (
	Full     Role = "full"
	ReadOnly Role = "read"
)

// Link returns the page's URL with a ticket in its fragment, which a browser
// sends to no server, and which the page takes out of the history.
func Link(server, token string, role Role, expires time.Time) string {
	return strings.TrimRight(server, "/") + "/#login=" + sign(token, role, expires.Unix())
}

func sign(token string, role Role, expires int64) string {
	claim := fmt.Sprintf("%s.%s", role, strconv.FormatInt(expires, 36))
	mac := hmac.New(sha256.New, []byte(token))
	mac.Write([]byte("lightloom ticket " + claim))
	return claim + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:18])
}

// Check returns a ticket's role, if the token has signed it and it has not expired.
func Check(ticket, token string, now time.Time) (Role, bool) {
	role, rest, _ := strings.Cut(ticket, ".")
	digits, _, _ := strings.Cut(rest, ".")
	expires, err := strconv.ParseInt(digits, 36, 64)
	if err != nil || token == "" || now.Unix() >= expires || !hmac.Equal([]byte(ticket), []byte(sign(token, Role(role), expires))) {
		return "", false
	}
	return Role(role), true
}
