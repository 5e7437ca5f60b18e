package containers

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/judge"
)

func TestSNMPUnderCompose(t *testing.T) {
	judge.Program(t, "snmpget", "snmp")
	p := composeUp(t, source, "ring3")
	p.awaitReady(t)
	conf, err := p.in("nms", "lab", "member", "snmp")
	check(t, err)
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "snmp.conf"), []byte(conf+"\n"), 0o600))
	_, err = p.in("nms", "nms", "lsp", "create", "first", "--from", "h1", "--to", "h2", "--over", "snmp")
	check(t, err)

	host := shell{dir, []string{"SNMPCONFPATH=" + dir, "SNMP_PERSISTENT_DIR=" + dir, "MIBS="}}
	const tunnelName = ".1.3.6.1.2.1.10.166.3.2.2.1.5.1.0.184483841.184483843"
	if got := host.run(t, "snmpget", p.inspect(t, "a", "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}"), tunnelName); !strings.Contains(got, `"first"`) {
		t.Errorf("the machine's snmpget gives %s", got)
	}
	judge.Eventually(t, patience, func() error {
		if log, _ := p.in("nms", "nms", "show", "events"); !strings.Contains(log, "tunnel-up from A") {
			return fmt.Errorf("the NMS has had no trap:\n%s", log)
		}
		return nil
	})
}
