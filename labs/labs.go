// Package labs embeds the ready lab files, so that the programs know them by name.
package labs

import "embed"

// Files holds the lab files, each as NAME.yaml.
//
//go:embed *.yaml
var Files embed.FS
