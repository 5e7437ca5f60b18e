// Command nms is Lightloom's network management system, and the commands that drive it.
package main

import (
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/command"
)

func main() { cli.Main(command.Root()) }
