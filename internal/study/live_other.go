//go:build !linux

package study

import "errors"

func openLive(*Scenario) (Level, error) { return nil, errors.New("a live lab needs Linux") }
