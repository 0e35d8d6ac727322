package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
)

// longHistory has 2500 events. The filter's type can make it fail.
func longHistory(_ context.Context, _ ops.Caller, _ string, request []byte) api.Response {
	var query api.HistoryQuery
	if json.Unmarshal(request, &query) != nil || query.Type == "bad" || query.Type == "breaks" && query.After != "" {
		return api.Response{Error: api.CodeInvalid, Message: "no such type"}
	}
	var list api.List[api.Event]
	at, _ := strconv.Atoi(query.After)
	for ; at < 2500 && len(list.Items) < query.Limit; at++ {
		list.Items = append(list.Items, api.Event{ID: "e" + strconv.Itoa(at), DID: &query.DID, ReaderName: "=1+1", Person: query.Person, Stored: query.Granted})
	}
	if at < 2500 {
		list.Next = new(strconv.Itoa(at))
	}
	return result(list)
}

func TestHistoryDownload(t *testing.T) {
	f := start(t, func(c *Config) { c.Call = longHistory })
	for query, rows := range map[string]int{"": 2500, "?limit=1200&since=": 1200, "?limit=3": 3} {
		body := f.expect(200, "e"+strconv.Itoa(rows-1), "GET /history.csv"+query, "").body
		if got := strings.Count(body, "\n") - 1; got != rows || strings.Contains(body, ",=1+1") {
			t.Errorf("%q: %d rows, want %d: %.300s", query, got, rows, body)
		}
	}
	f.expect(200, ",m042,,,,,,no,", "GET /history.csv?person=m042&granted=false&did=5&limit=1", "")
	for query, message := range map[string]string{
		"type=bad": "no such type", "did=x": "did must", "granted=maybe": "true or false", "did=1&did=2": "twice",
	} {
		f.expect(400, message, "GET /history.csv?"+query, "")
	}

	response, err := f.open("GET /history.csv?type=breaks", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := io.ReadAll(response.Body); err == nil {
		t.Error("half a history passed for the whole")
	}
}

func TestTagsDownload(t *testing.T) {
	f := start(t, func(c *Config) {
		c.Call = func(_ context.Context, _ ops.Caller, operation string, _ []byte) api.Response {
			return result(api.Export{CSV: "from " + operation})
		}
	})
	if got := f.expect(200, "from tags/export", "GET /tags.csv", "").header.Get("Content-Disposition"); !strings.HasPrefix(got, "attachment") {
		t.Error(got)
	}
}

func TestBackupDownloadLeavesNothing(t *testing.T) {
	good := start(t, nil)
	good.expect(200, "the copy", "GET /backup", "")
	bad := start(t, func(c *Config) {
		c.Backup = func(_ context.Context, path string) error {
			return errors.Join(os.WriteFile(path, nil, 0o600), errors.New("the disk is full"))
		}
	})
	bad.expect(500, "the disk is full", "GET /backup", "")
	for _, f := range []fixture{good, bad} {
		f.stop()
		if left, err := os.ReadDir(f.server.config.TempDir); err != nil || len(left) > 0 {
			t.Error(left, err)
		}
	}
}
