package web

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops"
)

const (
	csvType  = "text/csv; charset=utf-8"
	listPage = 1000
)

func (s *Server) serveHistory(w http.ResponseWriter, r *http.Request) {
	sendList(s, w, r, "history", "history", func(events iter.Seq[api.Event], _ string) error { return sheet.History(w, events, time.Local) })
}

func (s *Server) serveAudit(w http.ResponseWriter, r *http.Request) {
	sendList(s, w, r, "audit", "audit", func(entries iter.Seq[api.AuditEntry], _ string) error {
		return sheet.Audit(w, entries, time.Local)
	})
}

func (s *Server) serveAccess(w http.ResponseWriter, r *http.Request) {
	sendList(s, w, r, "access/list", "access", func(ways iter.Seq[api.Access], note string) error { return sheet.Access(w, ways, note) })
}

func (s *Server) serveSessions(w http.ResponseWriter, r *http.Request) {
	sendList(s, w, r, "sessions/list", "sessions", func(sessions iter.Seq[api.Session], _ string) error {
		return sheet.Sessions(w, sessions, time.Local)
	})
}

func (s *Server) serveHours(w http.ResponseWriter, r *http.Request) {
	request, _, err := parseFilters(r.URL.RawQuery)
	if err != nil {
		refuse(w, api.CodeInvalid, err.Error())
		return
	}
	delete(request, "limit")
	var hours api.MachineHours
	if response := call(s, r, "sessions/hours", request, &hours); !response.OK {
		respond(w, response)
		return
	}
	s.recordDownload(r, "hours.csv")
	offer(w, csvType, "redbee-hours", "csv")
	_ = sheet.MachineHours(w, slices.Values(hours.People)) // it fails when the client has gone
}

// sendList sends all pages of an operation's list as NAME.csv. The address's filters are the request.
// write also gets the response's message.
func sendList[Item any](s *Server, w http.ResponseWriter, r *http.Request, operation, name string, write func(iter.Seq[Item], string) error) {
	request, left, err := parseFilters(r.URL.RawQuery)
	if err != nil {
		refuse(w, api.CodeInvalid, err.Error())
		return
	}
	var page api.List[Item]
	fetch := func() api.Response {
		page, request["limit"] = api.List[Item]{}, min(left, listPage)
		return call(s, r, operation, request, &page)
	}
	response := fetch()
	if !response.OK {
		respond(w, response)
		return
	}
	items := func(yield func(Item) bool) {
		for ; response.OK; response = fetch() {
			for _, item := range page.Items {
				if !yield(item) {
					return
				}
			}
			if left -= len(page.Items); left <= 0 || page.Next == nil {
				return
			}
			request["after"] = *page.Next
		}
	}
	s.recordDownload(r, name+".csv")
	offer(w, csvType, "redbee-"+name, "csv")
	if err := write(items, response.Message); err != nil || !response.OK {
		panic(http.ErrAbortHandler) // breaks the connection, so that half a file can't pass for the whole
	}
}

// call runs an operation for a download, as the one who asks for it.
func call[Result any](s *Server, r *http.Request, operation string, request any, result *Result) api.Response {
	body, _ := json.Marshal(request) // text and numbers always encode
	response := s.config.Call(ops.Direct(r.Context(), result), loginOf(r.Context()).Caller, operation, body)
	if response.OK && response.Result != nil && json.Unmarshal(response.Result, result) != nil {
		return api.Response{Error: api.CodeInternal, Message: "the result of " + operation + " can't be read"}
	}
	return response
}

// parseFilters returns a query as a request, and how many items are wanted. The operation checks the names.
func parseFilters(raw string) (request map[string]any, limit int, err error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, 0, fmt.Errorf("the filters can't be read: %w", err)
	}
	request = map[string]any{"limit": math.MaxInt}
	for name := range values {
		switch value := values.Get(name); {
		case len(values[name]) > 1:
			return nil, 0, fmt.Errorf("the filter %.40q is there twice: give it once", name)
		case value == "": // a form's empty field
		case name == "did" || name == "limit":
			number, err := strconv.Atoi(value)
			if request[name] = number; err != nil || number < 1 {
				return nil, 0, fmt.Errorf("%s must be a number from 1 up, not %.40q", name, value)
			}
		case name == "granted" || name == "nights":
			request[name], err = strconv.ParseBool(value)
			if err != nil {
				return nil, 0, fmt.Errorf("%s must be true or false, not %.40q", name, value)
			}
		default:
			request[name] = value
		}
	}
	return request, request["limit"].(int), nil
}

// recordDownload leaves the filters out of the audit, since they may name a person.
func (s *Server) recordDownload(r *http.Request, path string) {
	if s.config.Record != nil && r.Method == http.MethodGet {
		s.config.Record(loginOf(r.Context()).Name, "download", 0, "Downloaded /"+path+".")
	}
}

// offer has the browser save the response under a name with today's date.
func offer(w http.ResponseWriter, contentType, name, extension string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s.%s"`, name, time.Now().Format(time.DateOnly), extension))
}
