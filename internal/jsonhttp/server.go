// Package jsonhttp carries the daemons' management APIs: JSON over HTTP, behind
// a bearer token. What the routes mean is left to package nodeapi.
package jsonhttp

import (
	"crypto/subtle"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/lightloom/lightloom/internal/nodeapi"
)

// MaxBody is the size in bytes of the largest request.
const MaxBody = 64 << 10

// NewServer returns a server that a slow or silent client cannot hold.
func NewServer(h http.Handler) *http.Server {
	return &http.Server{Handler: h, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, IdleTimeout: 10 * time.Minute, MaxHeaderBytes: 16 << 10}
}

// Guard lets a request through only with the token, or to the open path.
func Guard(token, open string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != open && !Same(Bearer(r), token) {
			Challenge(w)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// Bearer returns a request's token, if it has one.
func Bearer(r *http.Request) string {
	if scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return given
	}
	return ""
}

// Same compares secrets in constant time. An empty one is the same as none.
func Same(given, secret string) bool {
	return secret != "" && subtle.ConstantTimeCompare([]byte(given), []byte(secret)) == 1
}

// Challenge answers a request that lacks the right token.
func Challenge(w http.ResponseWriter) {
	w.Header().Set("WWW-Authenticate", "Bearer")
	fail(w, &nodeapi.Error{Cause: nodeapi.Unauthorised, Message: "this needs the right token, as \"Authorization: Bearer TOKEN\""})
}

// Forbid answers a request that no token would help, or not the one that it has.
func Forbid(w http.ResponseWriter, why string) {
	reply(w, http.StatusForbidden, &nodeapi.Error{Cause: nodeapi.Unauthorised, Message: why})
}

// Handler answers with what answer returns. An error that is no
// *nodeapi.Error is a refusal in its own words.
func Handler[T any](answer func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, MaxBody)
		if v, err := answer(r); err != nil {
			fail(w, err)
		} else {
			reply(w, http.StatusOK, v)
		}
	}
}

// Body reads a request's JSON, and refuses fields that T does not have.
func Body[T any](r *http.Request) (v T, err error) {
	d := json.NewDecoder(r.Body)
	d.DisallowUnknownFields()
	if err := d.Decode(&v); err != nil {
		return v, &nodeapi.Error{Cause: nodeapi.BadRequest, Message: "the request's body: " + err.Error()}
	}
	return v, nil
}

// Status returns the HTTP status of a refusal.
func Status(c nodeapi.Cause) int {
	switch c {
	case nodeapi.BadRequest:
		return http.StatusBadRequest
	case nodeapi.Unauthorised:
		return http.StatusUnauthorized
	case nodeapi.NotFound:
		return http.StatusNotFound
	case nodeapi.Unreachable:
		return http.StatusBadGateway
	case nodeapi.TimedOut:
		return http.StatusGatewayTimeout
	}
	return http.StatusConflict
}

func fail(w http.ResponseWriter, err error) {
	refusal, ok := errors.AsType[*nodeapi.Error](err)
	if !ok {
		refusal = &nodeapi.Error{Cause: nodeapi.Refused, Message: err.Error()}
	}
	reply(w, Status(refusal.Cause), refusal)
}

func reply[T any](w http.ResponseWriter, status int, v T) {
	body, err := json.Marshal(v)
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // the client has gone
}
