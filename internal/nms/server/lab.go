package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/events"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/running"
)

// lab is the folder of the lab that the NMS is in, or empty.
type lab string

var errNoLab = &nodeapi.Error{Cause: nodeapi.NotFound, Message: "this NMS is not in a lab that \"lab up\" has started, so it cannot touch a fibre"}

func (l lab) name() string {
	var record running.Lab
	if l == "" {
		return ""
	}
	if text, err := os.ReadFile(filepath.Join(string(l), running.RecordFile)); err != nil || json.Unmarshal(text, &record) != nil {
		return filepath.Base(string(l))
	}
	return record.Name
}

func labRoutes(a huma.API, l lab, record *events.Log) {
	route := func(path, id, summary string, kind api.EventKind) {
		register(a, http.MethodPost, path, id, summary, func(ctx context.Context, in *body[api.FibreRequest]) (api.Fibres, error) {
			r := in.Body
			if l == "" {
				return api.Fibres{}, errNoLab
			}
			if r.Ends[0] == "" || r.Ends[1] == "" {
				return api.Fibres{}, &nodeapi.Error{Cause: nodeapi.BadRequest, Message: "name both ends of the fibre"}
			}
			changed, err := l.rewire(ctx, r, kind == api.FibreCut)
			if err != nil && cli.ExitCode(err) == cli.ExitBadInput {
				err = &nodeapi.Error{Cause: nodeapi.BadRequest, Message: err.Error()}
			} else if err == nil && changed > 0 {
				from := r.Ends[0]
				if r.Port != 0 {
					from += fmt.Sprint(":", r.Port)
				}
				record.Record(kind, from+" - "+r.Ends[1], "by an operator")
			}
			return api.Fibres{Changed: changed}, err
		})
	}
	route(api.CutPath, "cut", "Cut a fibre of the lab", api.FibreCut)
	route(api.MendPath, "mend", "Mend a fibre of the lab", api.FibreMended)
}
