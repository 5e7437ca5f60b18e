package process

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestOnlyTheSameProcessIsEnded(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "sleep", "60")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = cmd.Wait() }()
	id, err := Identify(cmd.Process.Pid)
	if err != nil {
		t.Fatal(err)
	}
	earlier := ID{PID: id.PID, Start: id.Start - 1}
	if err := End(time.Second, earlier); err != nil || Await(50*time.Millisecond, id) || len(Family(earlier)) > 0 {
		t.Errorf("an earlier process with the same pid was taken for this one: %v", err)
	}
	if err := End(time.Second, id); err != nil || id.Alive() {
		t.Errorf("it has not ended: %v", err)
	}
}

func TestJournalSkipsOtherBootsAndBrokenLines(t *testing.T) {
	j := Journal(filepath.Join(t.TempDir(), "processes"))
	if err := os.WriteFile(string(j), []byte("1 another-boot 5 6\n1 "+boot()+" -1 6\n1 "+boot()+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	want := []ID{{7, 8}, {9, 10}}
	if err := j.Add(want...); err != nil {
		t.Fatal(err)
	}
	if got, err := j.Read(); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v and %v", got, err)
	}
}
