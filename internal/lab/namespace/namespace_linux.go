package namespace

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// Net is a network namespace.
type Net struct{ *os.File }

// Current returns the calling thread's namespace.
func Current() (Net, error) {
	f, err := os.Open("/proc/thread-self/ns/net")
	return Net{f}, err
}

// New makes a namespace.
func New() (n Net, err error) {
	err = visit(func() error { return os.NewSyscallError("unshare", unix.Unshare(unix.CLONE_NEWNET)) }, func() error {
		n, err = Current()
		return err
	})
	return n, err
}

// Do runs f in the namespace. Sockets that f opens stay there, but goroutines
// that it starts are not in it.
func (n Net) Do(f func() error) error { return visit(n.enter, f) }

// Spend is Do on a thread that ends afterwards, so f may change it for good.
func (n Net) Spend(f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		err := n.enter()
		if err == nil {
			err = f()
		}
		done <- err
	}()
	return <-done
}

func (n Net) enter() error {
	return os.NewSyscallError("setns", unix.Setns(int(n.Fd()), unix.CLONE_NEWNET))
}

func visit(enter, f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home, err := Current()
	if err != nil {
		return err
	}
	defer home.Close()
	if err := enter(); err != nil {
		return err
	}
	defer func() {
		if err := home.enter(); err != nil {
			// Other goroutines would open their sockets in the wrong network.
			panic(fmt.Sprint("return to the thread's own network namespace: ", err))
		}
	}()
	return f()
}
