package main

import (
	"bytes"
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/storage"
)

func TestBackupAndRestore(t *testing.T) {
	live, spare, file := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "copy.db")
	s, err := storage.Open(live)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()

	var previous []byte // each step's output is the next one's input
	for _, step := range []struct {
		ctx    context.Context
		dir    string
		args   []string
		status int
		says   string
	}{
		{interrupted, live, []string{"backup", file}, 1, "no backup was made"},
		{t.Context(), spare, []string{"backup", file}, 1, "DATA_DIR"},
		{t.Context(), live, []string{"backup", file}, 0, "Backed up"},
		{t.Context(), live, []string{"backup", file}, 1, "exists already"},
		{t.Context(), live, []string{"restore", file}, 1, "stop it"},
		{t.Context(), spare, []string{"restore", "-"}, 1, "not a Redbee backup"},
		{t.Context(), live, []string{"backup", "-"}, 0, "SQLite format 3"},
		{t.Context(), spare, []string{"restore", "-"}, 0, "redbee sync accept"},
		{t.Context(), spare, []string{"restore", file}, 0, "redbee.db.before-restore-"},
	} {
		t.Setenv("REDBEE_DATA_DIR", step.dir)
		var out, errs bytes.Buffer
		root := newRoot()
		root.SetArgs(step.args)
		root.SetIn(bytes.NewReader(previous))
		root.SetOut(&out)
		root.SetErr(&errs)
		if status := execute(step.ctx, root); status != step.status || !strings.Contains(out.String()+errs.String(), step.says) {
			t.Fatalf("%v: status %d, output %.200q, errors %q", step.args, status, out.String(), errs.String())
		}
		previous = out.Bytes()
	}
}
