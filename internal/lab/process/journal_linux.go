package process

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
)

// Journal is the path of a file that lists processes.
type Journal string

// journalLine has the format's version, the boot, the pid and the start time.
// The file may outlast a boot, after which the same numbers mean other processes.
const journalLine = "1 %s %d %d\n"

var boot = sync.OnceValue(func() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return "unknown"
	}
	return strings.TrimSpace(string(id))
})

// Add lists more processes.
func (j Journal) Add(ids ...ID) error {
	var lines []byte
	for _, id := range ids {
		lines = fmt.Appendf(lines, journalLine, boot(), id.PID, id.Start)
	}
	f, err := os.OpenFile(string(j), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(lines)
	return errors.Join(err, f.Close())
}

// Read returns the processes of this boot, in the order in which they were added.
func (j Journal) Read() ([]ID, error) {
	data, err := os.ReadFile(string(j))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var ids []ID
	for line := range strings.Lines(string(data)) {
		var id ID
		var of string
		if _, err := fmt.Sscanf(line, journalLine, &of, &id.PID, &id.Start); err == nil && of == boot() && id.PID > 0 {
			ids = append(ids, id)
		}
	}
	return ids, nil
}
