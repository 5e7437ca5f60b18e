package labs

import "embed"

// Studies holds the ready studies, each as studies/NAME.yaml.
//
//go:embed studies/*.yaml
var Studies embed.FS
