package containers

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/judge"
)

const (
	source = "../.."
	// patience is how long a lab has for anything, on a busy machine.
	patience = 90 * time.Second
)

var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "lightloom-bin"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	m.Run()
}

// shell is a folder and some more environment, for commands.
type shell struct {
	dir string
	env []string
}

// try returns a command's standard output. It does not end with the test, since cleanups use it.
func (s shell) try(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr = s.dir, append(os.Environ(), s.env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%q: %w\n%s%s", args, err, out, &stderr)
	}
	return string(out), err
}

func (s shell) run(t *testing.T, args ...string) string {
	t.Helper()
	out, err := s.try(args...)
	check(t, err)
	return out
}

// output runs a command, and returns what it prints without the white space round it.
func output(t *testing.T, args ...string) string {
	t.Helper()
	return strings.TrimSpace(shell{}.run(t, args...))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var build = sync.OnceValue(func() error {
	_, err := shell{source, []string{"CGO_ENABLED=0"}}.try("go", "build", "-trimpath", "-ldflags", "-s -w", "-o", bin, "./cmd/...")
	return err
})

// program returns the path of one of the four static programs.
func program(t *testing.T, name string) string {
	t.Helper()
	check(t, build())
	return filepath.Join(bin, name)
}

func unique() string { return "ll" + strings.ToLower(rand.Text()[:8]) }

// image builds an image of the local programs, and returns its name. The label
// keeps the build cache from sharing it with another test.
func image(t *testing.T) string {
	t.Helper()
	judge.Root(t)
	if _, err := (shell{}).try(judge.Program(t, "docker", "docker.io"), "info"); err != nil {
		judge.Skip(t, "needs a Docker engine: "+err.Error())
	}
	name := unique()
	output(t, "docker", "build", "--target", "local", "--label", "test="+name, "-f", source+"/Dockerfile", "-t", name, filepath.Dir(program(t, "lab")))
	t.Cleanup(func() { output(t, "docker", "rmi", name) })
	return name
}

func freePort(t *testing.T) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer l.Close()
	return strconv.Itoa(l.Addr().(*net.TCPAddr).Port)
}

// export exports a lab file to a folder with an awkward name, and returns that.
func export(t *testing.T, format, file string, flags ...string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my lab")
	output(t, append([]string{program(t, "lab"), "export", format, file, "--dir", dir}, flags...)...)
	return dir
}

// dockerHas says what the engine has with that in its name.
func dockerHas(name string) error {
	for _, list := range [][]string{{"ps", "-a"}, {"network", "ls"}, {"volume", "ls"}} {
		if out, err := (shell{}).try(append(append([]string{"docker"}, list...), "-q", "--filter", "name="+name)...); err != nil {
			return err
		} else if out != "" {
			return fmt.Errorf("docker %s still lists %q", list[0], out)
		}
	}
	return nil
}
