package server

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/network"
)

const (
	// A stream gathers for streamPause after it has sent something, says that it is
	// alive every beat, and ends if its reader takes nothing for writeTime.
	streamPause = 30 * time.Millisecond
	beat        = 5 * time.Second
	writeTime   = 30 * time.Second
)

type eventsQuery struct {
	After api.EventID `query:"after" doc:"Only the events after this one"`
	Limit int         `query:"limit" minimum:"0" doc:"Only the last so many"`
}

type streamQuery struct {
	After   string `query:"after" pattern:"^[0-9]{1,19}$" doc:"Begin after this event; by default with the next that happens"`
	Resume  string `header:"Last-Event-ID" pattern:"^[0-9]{1,19}$" doc:"Counts before after"`
	Backlog int    `query:"backlog" minimum:"0" doc:"With no after, begin with the last so many events"`
	Network bool   `query:"network" doc:"Also send the nodes, links, LSPs and alarms, and each change of them, as update"`
}

type stopKey struct{}

// withStop returns the context of requests. They may finish after ctx has ended, but streams end with it.
func withStop(ctx context.Context) context.Context {
	return context.WithValue(context.WithoutCancel(ctx), stopKey{}, ctx.Done())
}

func eventRoutes(a huma.API, n *network.Network) {
	register(a, http.MethodGet, api.EventsPath, "list-events", "List the event log, oldest first", func(_ context.Context, in *eventsQuery) ([]api.Event, error) {
		all, _ := n.Events.After(in.After)
		if in.Limit > 0 {
			all = all[max(0, len(all)-in.Limit):]
		}
		return append([]api.Event{}, all...), nil
	})
	data := &huma.Schema{Description: "The data of an event called event, or of one called update", OneOf: []*huma.Schema{schemaOf[api.Event](a), schemaOf[api.Update](a)}}
	written(a, api.StreamPath, "stream", "Follow the network, as server-sent events", "text/event-stream", data, func(_ context.Context, in *streamQuery) (func(huma.Context), error) {
		return func(c huma.Context) {
			r, w := humago.Unwrap(c)
			stream(r.Context(), w, n, in)
		}, nil
	})
}

// start returns the event after which a stream begins.
func (q *streamQuery) start(all []api.Event) api.EventID {
	latest := api.EventID(0)
	if len(all) > 0 {
		latest = all[len(all)-1].ID
	}
	for _, given := range []string{q.Resume, q.After} {
		if id, err := strconv.ParseUint(given, 10, 64); err == nil && api.EventID(id) > latest {
			return 0 // that was another log's
		} else if err == nil {
			return api.EventID(id)
		}
	}
	return latest - min(latest, api.EventID(min(q.Backlog, math.MaxInt32)))
}

func stream(ctx context.Context, w http.ResponseWriter, n *network.Network, q *streamQuery) {
	stop, _ := ctx.Value(stopKey{}).(<-chan struct{})
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Time{}) // the server's own would end the request
	all, _ := n.Events.After(0)
	last := q.start(all)
	var viewer *network.Viewer
	var changed <-chan struct{}
	if q.Network {
		viewer = n.View()
	}
	for first, due := true, q.Network; ; first = false {
		_ = control.SetWriteDeadline(time.Now().Add(writeTime)) // a failure shows in the write
		if due {
			var u api.Update
			if u, changed = viewer.Next(); first || !u.IsEmpty() {
				send(w, "event: update", u)
			}
		}
		fresh, more := n.Events.After(last)
		for _, e := range fresh {
			last = e.ID
			send(w, fmt.Sprint("event: event\nid: ", e.ID), e)
		}
		if fmt.Fprint(w, ":\n\n"); control.Flush() != nil {
			return
		}
		rested := time.After(streamPause)
		select {
		case <-changed:
		case <-more:
		case <-time.After(beat):
		case <-stop:
			return
		case <-ctx.Done():
			return
		}
		<-rested
		select {
		case <-changed:
			due = true
		default:
			due = false
		}
	}
}

// send leaves a failure to show in the flush.
func send[T api.Event | api.Update](w http.ResponseWriter, head string, data T) {
	fmt.Fprint(w, head, "\ndata: ")
	_ = json.NewEncoder(w).Encode(data)
	fmt.Fprint(w, "\n")
}
