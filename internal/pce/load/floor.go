package load

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"sync"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/pcep/wire"
)

// FloorCommand is the subcommand of pce that runs Floor.
const FloorCommand = "floor"

// StartFloor runs Floor in a process of its own, as a PCE is, given the path of
// the pce program. In the caller's process it would be spared the kernel's
// scheduler, and be no baseline.
func StartFloor(ctx context.Context, program string) (address string, stop func(), err error) {
	cmd := exec.CommandContext(ctx, program, FloorCommand)
	in, err := cmd.StdinPipe()
	if err != nil {
		return "", nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	if err := cmd.Start(); err != nil {
		return "", nil, fmt.Errorf("start the baseline server: %w", err)
	}
	stop = func() {
		_ = in.Close()
		_ = cmd.Wait()
	}
	if address, err = bufio.NewReader(out).ReadString('\n'); err != nil {
		stop()
		return "", nil, fmt.Errorf("the baseline server gave no address: %w", err)
	}
	return strings.TrimSpace(address), stop, nil
}

// Floor is a TCP server that only answers: it finds where each message ends,
// and copies a PCReq's first request id into one fixed reply of two hops. It runs
// until ctx ends or the listener is closed.
func Floor(ctx context.Context, l net.Listener) {
	hop := gmpls.Hop{Link: gmpls.LinkID{Router: 1, Interface: 1}, Label: gmpls.LambdaLabel(50*gmpls.GHz, 0)}
	// These are too short to fail.
	greeting, _ := wire.Marshal(&wire.Open{Objects: wire.Objects{&wire.OpenObject{}}})
	greeting, _ = wire.Append(greeting, &wire.Keepalive{})
	reply, _ := wire.Marshal(&wire.PCRep{Objects: wire.Objects{
		&wire.RP{Header: mandatory}, &wire.ERO{Subobjects: translate.AppendRoute(nil, gmpls.Route{Hops: []gmpls.Hop{hop, hop}, To: 2})},
	}})
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = l.Close() })
	for {
		conn, err := l.Accept()
		if err != nil {
			return
		}
		running.Go(func() {
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
			onlyAnswer(conn, greeting, reply)
		})
	}
}

func onlyAnswer(conn net.Conn, greeting, reply []byte) {
	const idAt = wire.HeaderLength + 8 // after the RP's header and flags
	in, held, out := make([]byte, 4<<10), 0, append([]byte(nil), greeting...)
	for held < len(in) {
		if len(out) > 0 {
			if _, err := conn.Write(out); err != nil {
				return
			}
		}
		n, err := conn.Read(in[held:])
		if err != nil {
			return
		}
		b := in[:held+n]
		for out = out[:0]; len(b) >= wire.HeaderLength; b = b[n:] {
			if n = max(wire.HeaderLength, int(binary.BigEndian.Uint16(b[2:]))); n > len(b) {
				break
			}
			if wire.MessageType(b[1]) == wire.TypePCReq && n >= idAt+4 {
				out = append(out, reply...)
				copy(out[len(out)-len(reply)+idAt:], b[idAt:idAt+4])
			}
		}
		held = copy(in, b)
	}
}
