package web

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

func (s *Server) serveBackup(w http.ResponseWriter, r *http.Request) {
	if !s.backups.take() {
		refuse(w, api.CodeBusy, "another backup is being downloaded: try again when it has ended")
		return
	}
	defer s.backups.free()
	if err := s.sendBackup(w, r); err != nil {
		refuse(w, api.CodeStorage, "no backup was made: "+err.Error())
	}
}

// sendBackup returns an error only if it has sent nothing.
func (s *Server) sendBackup(w http.ResponseWriter, r *http.Request) error {
	dir, err := os.MkdirTemp(s.config.TempDir, "redbee-download-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "backup.db")
	if err := s.config.Backup(r.Context(), path); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	_ = os.RemoveAll(dir) // where an open file can be removed, a kill now leaves nothing behind

	s.recordDownload(r, "backup")
	offer(w, "application/vnd.sqlite3", "redbee", "db")
	w.Header().Set("Content-Length", strconv.FormatInt(info.Size(), 10))
	_, _ = io.Copy(w, file) // the length tells the client of a failure
	return nil
}
