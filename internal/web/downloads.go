package web

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

const (
	csvType     = "text/csv; charset=utf-8"
	historyPage = 1000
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

func (s *Server) serveHistory(w http.ResponseWriter, r *http.Request) {
	query, left, err := parseHistoryQuery(r.URL.RawQuery)
	if err != nil {
		refuse(w, api.CodeInvalid, err.Error())
		return
	}
	var page api.List[api.Event]
	fetch := func() *api.Error {
		page, query.Limit = api.List[api.Event]{}, min(left, historyPage)
		return s.call(r.Context(), "history", query, &page)
	}
	failed := fetch()
	if failed != nil {
		refuse(w, failed.Code, failed.Message)
		return
	}
	events := func(yield func(api.Event) bool) {
		for ; failed == nil; failed = fetch() {
			for _, event := range page.Items {
				if !yield(event) {
					return
				}
			}
			if left -= len(page.Items); left <= 0 || page.Next == nil {
				return
			}
			query.After = *page.Next
		}
	}
	s.recordDownload(r, "history.csv")
	offer(w, csvType, "redbee-history", "csv")
	if err := sheet.History(w, events, time.Local); err != nil || failed != nil {
		panic(http.ErrAbortHandler) // breaks the connection, so that half a file can't pass for the whole
	}
}

// parseHistoryQuery returns the filters, and how many events are wanted.
func parseHistoryQuery(raw string) (query api.HistoryQuery, limit int, err error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return query, 0, fmt.Errorf("the filters can't be read: %w", err)
	}
	limit = math.MaxInt
	texts := map[string]*string{
		"type": &query.Type, "uid": &query.UID, "person": &query.Person, "since": &query.Since, "until": &query.Until,
		"search": &query.Search, "from_time": &query.FromTime, "until_time": &query.UntilTime, "without": &query.Without,
	}
	numbers := map[string]*int{"did": &query.DID, "limit": &limit}
	for name := range values {
		switch value := values.Get(name); {
		case len(values[name]) > 1:
			return query, 0, fmt.Errorf("the filter %.40q is there twice: give it once", name)
		case value == "": // a form's empty field
		case texts[name] != nil:
			*texts[name] = value
		case numbers[name] != nil:
			if *numbers[name], err = strconv.Atoi(value); err != nil || *numbers[name] < 1 {
				return query, 0, fmt.Errorf("%s must be a number from 1 up, not %.40q", name, value)
			}
		case name == "granted":
			granted, err := strconv.ParseBool(value)
			if err != nil {
				return query, 0, fmt.Errorf("granted must be true or false, not %.40q", value)
			}
			query.Granted = &granted
		default:
			return query, 0, fmt.Errorf("there is no filter %.40q: use did, type, without, uid, person, search, granted, since, until, from_time, until_time or limit", name)
		}
	}
	return query, limit, nil
}

func (s *Server) call(ctx context.Context, operation string, request, result any) *api.Error {
	body, err := json.Marshal(request)
	if err != nil {
		return &api.Error{Code: api.CodeInvalid, Message: err.Error()}
	}
	response := s.config.Call(ctx, loginOf(ctx).Caller, operation, body)
	if !response.OK {
		return &api.Error{Code: response.Error, Message: response.Message}
	}
	if err := json.Unmarshal(response.Result, result); err != nil {
		return &api.Error{Code: api.CodeStorage, Message: err.Error()}
	}
	return nil
}

// offer has the browser save the response under a name with today's date.
func offer(w http.ResponseWriter, contentType, name, extension string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s.%s"`, name, time.Now().Format(time.DateOnly), extension))
}
