package web

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/version"
)

// serveTags answers 304 without building the export, so that another gateway can ask every few seconds.
func (s *Server) serveTags(w http.ResponseWriter, r *http.Request) {
	var options api.ExportOptions
	w.Header().Set("Vary", "Prefer")
	if r.Header.Get("Prefer") == api.PreferRemoved || r.URL.Query().Get("removed") == "true" {
		options.Removed = true
		w.Header().Set("Preference-Applied", api.PreferRemoved)
	}
	// The revision is read first: an edit before the export then costs one more download, and is never missed.
	etag := tagsETag(s.config.Revision(), options)
	if strings.Contains(r.Header.Get("If-None-Match"), etag) {
		w.Header().Set("ETag", etag)
		w.WriteHeader(http.StatusNotModified)
		return
	}
	var export api.Export
	if response := call(s, r, "tags/export", options, &export); !response.OK {
		respond(w, response)
		return
	}
	offer(w, csvType, "redbee-tags", "csv")
	w.Header().Set("ETag", etag)
	w.Header().Set("Content-Length", strconv.Itoa(len(export.CSV)))
	_, _ = io.WriteString(w, export.CSV) // the length tells the client of a failure
}

// tagsETag has the version too, since another may write other columns.
func tagsETag(revision string, options api.ExportOptions) string {
	if options.Removed {
		revision += "-removed"
	}
	return fmt.Sprintf(`"%s-%x"`, revision, version.String())
}
