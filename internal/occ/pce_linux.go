package occ

import "github.com/lightloom/lightloom/internal/node"

type pceSession struct{}

func (pceSession) close()             {}
func (d *daemon) connectPCE(string)   {}
func (d *daemon) askPCE(_ node.Query) {}
