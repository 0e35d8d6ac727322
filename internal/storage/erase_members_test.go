package storage

import (
	"bytes"
	"path/filepath"
	"testing"
)

func TestAKeptCopyForgetsSomeoneWhoLeftTheMemberList(t *testing.T) {
	dir := t.TempDir()
	s, path := mustOpen(t, dir), filepath.Join(dir, FileName+".before-restore-20270104-081500")
	const stays = `{"person":"m1","name":"Member 1"}`
	check(t, s.Write([]Put{
		{Departed, "m4242", []byte(`[{"name":"Member 4242"}]`)},
		{Meta, "members", []byte(`{"last_change":{"lost":2,"items":[{"person":"m4242","name":"Member 4242"},` + stays + `]}}`)},
	}, nil))
	check(t, s.Backup(t.Context(), path))
	equal(t, "copies that are left", len(s.EraseCopies(Erasure{Person: "m4242"})), 0)
	kept := contents(t, path)
	equal(t, "the erased one and the other", []bool{bytes.Contains(kept, []byte("4242")), bytes.Contains(kept, []byte(`"items":[`+stays+`]`))}, []bool{false, true})
}
