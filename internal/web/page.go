package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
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

// serveAsset serves scripts, styles and pictures. They hold no data, and the login page needs them,
// so they take no password. HTML has routes of its own.
func serveAsset(w http.ResponseWriter, r *http.Request) {
	if path.Ext(r.URL.Path) == ".html" {
		http.NotFound(w, r)
		return
	}
	pageFile(strings.TrimPrefix(r.URL.Path, "/")).ServeHTTP(w, r)
}

// pageFile is a file of the page, by its path in that folder.
type pageFile string

func (f pageFile) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := "page/" + string(f)
	content, err := embedded.ReadFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	serveFile(w, r, name, content)
}

func serveFile(w http.ResponseWriter, r *http.Request, name string, content []byte) {
	if contentType, known := contentTypes[path.Ext(name)]; known {
		w.Header().Set("Content-Type", contentType)
	}
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
