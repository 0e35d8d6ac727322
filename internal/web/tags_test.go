package web

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
)

func TestUnchangedTagsAreNotExported(t *testing.T) {
	var revision atomic.Value
	var exports atomic.Int32
	revision.Store("R1")
	f := start(t, func(c *Config) {
		c.Revision = func() string { return revision.Load().(string) }
		c.Call = func(_ context.Context, _ ops.Caller, _ string, request []byte) api.Response {
			exports.Add(1)
			return result(api.Export{CSV: string(request)})
		}
	})
	etag := f.expect(200, "{}", "GET /tags.csv", "").header.Get("ETag")
	f.expect(304, "", "GET /tags.csv", "", "If-None-Match: "+etag)
	f.expect(304, "", "GET /tags.csv", "", `If-None-Match: "other", W/`+etag) // as a proxy that compresses makes it
	if exports.Load() != 1 {
		t.Errorf("%d exports", exports.Load())
	}
	f.expect(200, `"removed":true`, "GET /tags.csv?removed=true", "", "If-None-Match: "+etag)
	revision.Store("R2")
	f.expect(200, "{}", "GET /tags.csv", "", "If-None-Match: "+etag)
}
