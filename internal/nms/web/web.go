// Package web is the NMS's page: plain modules and styles, embedded as they are.
// All that it shows comes from the HTTP API, which is left to package server.
package web

import (
	"embed"
	"io/fs"
	"net/http"
	"strings"
)

//go:embed page
var files embed.FS

// policy allows nothing from elsewhere, nothing inline, and no markup made of text.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Handler serves the page's files, which say nothing of the network and need no token.
func Handler() http.Handler {
	page, _ := fs.Sub(files, "page") // the name is a valid one
	server := http.FileServerFS(page)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		if strings.HasSuffix(r.URL.Path, ".js") { // a system's own table may have it as plain text
			w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
		}
		server.ServeHTTP(w, r)
	})
}
