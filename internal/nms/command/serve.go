package command

import (
	"cmp"
	"fmt"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nms/server"
)

func serveCommand() *cobra.Command {
	var path, address string
	var fd uint
	loopback := fmt.Sprint("127.0.0.1:", config.NMSPort)
	cmd := &cobra.Command{
		Use:     "serve --config FILE",
		Short:   "Run the NMS",
		Example: "  nms serve --config /etc/lightloom/nms.yaml --listen :7700",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := config.Load[config.NMS](path)
			if err != nil {
				return cli.BadInput(err)
			}
			var l net.Listener
			if cmd.Flags().Changed("listen-fd") {
				l, err = inherit(fd)
			} else {
				l, err = listen(cmp.Or(address, cfg.API.Listen, loopback))
			}
			if err != nil {
				return err
			}
			return server.Serve(cmd.Context(), cfg, l, cli.Logger(cmd.ErrOrStderr(), cfg.Log))
		},
	}
	cmd.Flags().StringVar(&path, "config", "", "the configuration `file`")
	cmd.Flags().StringVar(&address, "listen", "", "the `address` of the HTTP API (default: the configuration's, or "+loopback+")")
	cmd.Flags().UintVar(&fd, "listen-fd", 0, "serve on the listening socket that is open as this file `descriptor`")
	_ = cmd.MarkFlagRequired("config") // fails only for a flag that does not exist
	cmd.MarkFlagsMutuallyExclusive("listen", "listen-fd")
	return cmd
}

func listen(address string) (net.Listener, error) {
	if _, err := net.ResolveTCPAddr("tcp", address); err != nil {
		return nil, cli.BadInputf("%q is not a host and a port, such as 127.0.0.1:%d", address, config.NMSPort)
	}
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("open the API: %w", err)
	}
	return l, nil
}

func inherit(fd uint) (net.Listener, error) {
	file := os.NewFile(uintptr(fd), "--listen-fd")
	l, err := net.FileListener(file)
	if err != nil {
		return nil, cli.BadInputf("descriptor %d is not a listening socket: %w", fd, err)
	}
	return l, file.Close()
}
