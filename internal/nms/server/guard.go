package server

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/ticket"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Settings say who may call an NMS, and by what names.
type Settings struct {
	Token, ReadToken string
	// Loopback may always be the Host of a request. So may these names and, with
	// AnyAddress, any IP address: it is a name that a foreign site can point here.
	Hosts      []string
	AnyAddress bool
	// Lab is the folder of the lab that the NMS is in, if any.
	Lab string
}

type roleKey struct{}

func roleOf(ctx context.Context) ticket.Role {
	role, _ := ctx.Value(roleKey{}).(ticket.Role)
	return role
}

func (s Settings) guard(page, routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		reads := r.Method == http.MethodGet || r.Method == http.MethodHead
		switch role := s.role(jsonhttp.Bearer(r)); {
		case !s.isCalled(r.Host):
			jsonhttp.Forbid(w, fmt.Sprintf("the NMS is not called %q: add that name to \"hosts\" in its configuration", r.Host))
		case isForeign(r):
			jsonhttp.Forbid(w, "the NMS answers no page but its own")
		case reads && !strings.HasPrefix(r.URL.Path, "/api/") && r.URL.Path != nodeapi.MetricsPath:
			page.ServeHTTP(w, r)
		case role == "" && r.URL.Path != api.HealthPath:
			jsonhttp.Challenge(w)
		case role != ticket.Full && !reads && r.URL.Path != api.PathPath:
			jsonhttp.Forbid(w, "this token can only read")
		default:
			routes.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), roleKey{}, role)))
		}
	})
}

// role is empty for a stranger.
func (s Settings) role(given string) ticket.Role {
	if jsonhttp.Same(given, s.Token) {
		return ticket.Full
	}
	if _, signed := ticket.Check(given, s.ReadToken, time.Now()); signed || jsonhttp.Same(given, s.ReadToken) {
		return ticket.ReadOnly
	}
	role, _ := ticket.Check(given, s.Token, time.Now())
	return role
}

func (s Settings) isCalled(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.TrimSuffix(strings.Trim(host, "[]"), ".")
	if a, err := netip.ParseAddr(host); err == nil && (s.AnyAddress || a.IsLoopback()) {
		return true
	}
	is := func(name string) bool { return name != "" && strings.EqualFold(name, host) }
	return is("localhost") || slices.ContainsFunc(s.Hosts, is)
}

func isForeign(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	u, err := url.Parse(origin)
	return origin != "" && (err != nil || !strings.EqualFold(u.Host, r.Host))
}
