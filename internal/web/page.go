package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed page
var embedded embed.FS

// contentTypes is our own because the system's table can be wrong, and nosniff makes that fatal.
var contentTypes = map[string]string{
	".html":        "text/html; charset=utf-8",
	".css":         "text/css; charset=utf-8",
	".js":          "text/javascript; charset=utf-8",
	".svg":         "image/svg+xml",
	".webmanifest": "application/manifest+json",
}

// pageFiles holds the page's files by their path in its folder.
type pageFiles map[string]pageFile

type pageFile struct{ name, etag string }

func loadPage() pageFiles {
	files := pageFiles{}
	err := fs.WalkDir(embedded, "page", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := embedded.ReadFile(name)
		files[strings.TrimPrefix(name, "page/")] = pageFile{name, fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))}
		return err
	})
	if err != nil {
		panic(err) // the files are part of the binary
	}
	return files
}

// ServeHTTP serves scripts, styles and pictures. They hold no data, and the login page needs them,
// so they take no password. HTML has routes of its own.
func (f pageFiles) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	file, found := f[strings.TrimPrefix(r.URL.Path, "/")]
	if !found || path.Ext(file.name) == ".html" {
		http.NotFound(w, r)
		return
	}
	file.ServeHTTP(w, r)
}

func (f pageFile) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if contentType, known := contentTypes[path.Ext(f.name)]; known {
		w.Header().Set("Content-Type", contentType)
	}
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", f.etag)
	content, _ := embedded.ReadFile(f.name) // it was read once at the start
	http.ServeContent(w, r, f.name, time.Time{}, bytes.NewReader(content))
}
