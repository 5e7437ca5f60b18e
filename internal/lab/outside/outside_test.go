package outside

import (
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
)

func TestAMissingProgramIsNamed(t *testing.T) {
	const absent labfile.Program = "absent"
	presets[absent] = preset{title: "FRR", debian: "frr", steps: []Step{frr("no-such-daemon", "")}}
	defer delete(presets, absent)
	err := Locate(&plan.Outside{Member: plan.Member{Name: "R"}, Program: absent}, map[string]string{})
	if err == nil || !strings.Contains(err.Error(), `"R" needs FRR`) || !strings.Contains(err.Error(), "apt install frr") {
		t.Error(err)
	}
}

func TestAKeyStaysOneWord(t *testing.T) {
	auth := &config.Auth{Type: "md5", KeyID: 1, Key: config.Secret{Env: "KEY"}}
	for _, program := range []labfile.Program{labfile.FRR, labfile.BIRD} {
		o := &plan.Outside{Program: program, Interfaces: []plan.OutsideInterface{{Name: "ctl1", OSPFInterface: config.OSPFInterface{Auth: auth}}}}
		for key, good := range map[string]bool{"p#ss!": true, "one\ntwo": false, "one two": false, `one"two`: false, `one\`: false, "clé": false, "seventeen-letters": false} {
			t.Setenv("KEY", key)
			if _, err := Files(o); (err == nil) != good || err != nil && strings.Contains(err.Error(), key) {
				t.Errorf("%s with %q: %v", program, key, err)
			}
		}
	}
}
