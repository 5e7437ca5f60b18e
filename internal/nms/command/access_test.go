package command

import (
	"context"
	"crypto/x509"
	"encoding/csv"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nms/server"
	"github.com/lightloom/lightloom/internal/nms/ticket"
)

func ticketOf(link string) string {
	_, ticket, _ := strings.Cut(strings.TrimSpace(link), "#login=")
	return ticket
}

func TestWhoMayDoWhat(t *testing.T) {
	r := newRing(t)
	full, reader := ticketOf(r.expect(0, "link")), ticketOf(r.expect(0, "link --read-only"))
	forged := func(key string, life time.Duration) string {
		return ticketOf(ticket.Link("", key, ticket.Full, time.Now().Add(life)))
	}
	const create, path = `POST /api/v1/lsps {"name":"x","from":"A","to":"C"}`, `POST /api/v1/path {"from":"A","to":"C"}`
	const list, cut = "GET /api/v1/lsps ", `POST /api/v1/lab/cut {"ends":["A","B"]}`
	for _, test := range []struct {
		request, token, host, origin string
		status                       int
	}{
		{"GET / ", "", "", "", 200},
		{"GET / ", "", "elsewhere.test", "", 403},
		{"POST / ", "", "", "", 401},
		{"GET /metrics ", "", "", "", 401},
		{"GET /metrics ", readToken, "", "", 200},
		{"GET /api/v1/stream ", "", "", "", 401},
		{"GET /api/v1/csv/lsps ", "wrong", "", "", 401},
		{"GET /api/v1/csv/secrets ", token, "", "", 400},
		{"GET /api/v1/stream?after=x ", token, "", "", 400},
		{list, token, "elsewhere.test:7700", "", 403},
		{list, token, "192.0.2.1", "", 403},
		{list, token, "NMS.test:1", "", 200},
		{list, token, "localhost:1", "http://localhost:1", 200},
		{list, token, "localhost:1", "http://localhost:2", 403},
		{list, token, "", "http://elsewhere.test", 403},
		{list, token, "", "null", 403},
		{list, readToken, "", "", 200},
		{list, forged(token, -time.Second), "", "", 401},
		{list, forged("", time.Hour), "", "", 401},
		{list, strings.Replace(reader, "read", "full", 1), "", "", 401},
		{path, reader, "", "", 200},
		{create, readToken, "", "", 403},
		{create, reader, "", "", 403},
		{create, forged(readToken, time.Hour), "", "", 403},
		{create, full, "", "", 200},
		{"DELETE /api/v1/lsps/x ", readToken, "", "", 403},
		{cut, readToken, "", "", 403},
		{cut, token, "", "", 404},
	} {
		parts := strings.SplitN(test.request, " ", 3)
		request, _ := http.NewRequestWithContext(t.Context(), parts[0], r.url+parts[1], strings.NewReader(parts[2]))
		request.Header.Set("Authorization", "Bearer "+test.token)
		if request.Host = test.host; test.origin != "" {
			request.Header.Set("Origin", test.origin)
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		if _ = response.Body.Close(); response.StatusCode != test.status {
			t.Errorf("%+v: %s %.200s", test, response.Status, body)
		}
	}
}

func TestNamesStayTextInCSV(t *testing.T) {
	r := newRing(t)
	want := map[string]string{"=1+1": "'=1+1", " @x": "' @x", "-2": "'-2", `a,"b"`: `a,"b"`, "<img onerror=x>": "<img onerror=x>"}
	for name := range want {
		r.expect(0, "lsp create --from A --to C -- '"+name+"'")
	}
	for table, column := range map[string]int{"lsp list": 0, "show events": 3, "show nodes": -1, "show links": -1, "show neighbors": -1, "show xc": -1, "show alarms": -1} {
		r.report(func() {})
		rows, err := csv.NewReader(strings.NewReader(r.expect(0, table+" -o csv"))).ReadAll()
		if err != nil || len(rows) == 0 {
			t.Fatalf("%s: %v", table, err)
		}
		if column < 0 {
			continue
		}
		got := map[string]string{}
		for _, row := range rows[1:] {
			got[strings.TrimPrefix(row[column], "'")] = row[column]
		}
		equal(t, want, got)
	}
}

func TestTLS(t *testing.T) {
	r, dir := newRing(t), t.TempDir()
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	key, _ := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	files := config.Certificate{
		Certificate: write(t, filepath.Join(dir, "certificate"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}))),
		Key:         write(t, filepath.Join(dir, "key"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))),
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		done <- server.Serve(ctx, config.NMS{API: config.API{Token: config.Secret{Env: "LIGHTLOOM_TOKEN"}}, TLS: &files}, l, zap.NewNop())
	}()
	r.expect(1, fmt.Sprint("show nodes --server http://", l.Addr()))
	r.expect(1, fmt.Sprint("show nodes --server https://", l.Addr()), "certificate")
	r.expect(2, fmt.Sprint("show nodes --server https://", l.Addr(), " --ca ", files.Key), "no certificate")
	r.expect(0, fmt.Sprint("watch --last 1 --for 500ms --server https://", l.Addr(), " --ca ", files.Certificate), "nms-started")
	stop()
	equal(t, nil, <-done)
}
