package server

import (
	"errors"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Huma has these settings only as globals.
func init() {
	huma.NewError = complaint
	huma.DefaultArrayNullable = false
}

// refusal is a nodeapi.Error with its HTTP status.
type refusal struct {
	Cause     nodeapi.Cause `json:"cause"`
	Message   string        `json:"error"`
	Signalled bool          `json:"signalled,omitempty" doc:"RSVP-TE met the cause, and not the computation"`
	status    int
}

func (r *refusal) Error() string  { return r.Message }
func (r *refusal) GetStatus() int { return r.status }

func refusalOf(err error) *refusal {
	cause, signalled := nodeapi.Refused, false
	if e, ok := errors.AsType[*nodeapi.Error](err); ok {
		cause, signalled = e.Cause, e.Signalled
	}
	return &refusal{cause, err.Error(), signalled, jsonhttp.Status(cause)}
}

// complaint words what huma finds wrong with a request.
func complaint(status int, message string, details ...error) huma.StatusError {
	var faults []string
	for _, err := range details {
		if d, ok := errors.AsType[*huma.ErrorDetail](err); ok {
			faults = append(faults, d.Location+": "+d.Message)
		} else if err != nil {
			faults = append(faults, err.Error())
		}
	}
	if len(faults) > 0 {
		message = strings.Join(faults, "; ")
	}
	switch {
	case status >= http.StatusInternalServerError:
		return &refusal{nodeapi.Refused, message, false, status}
	case status == http.StatusUnprocessableEntity:
		status = http.StatusBadRequest
	}
	return &refusal{nodeapi.BadRequest, message, false, status}
}
