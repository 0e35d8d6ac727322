package ops_test

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

type reply struct {
	StatusCode int
	Header     http.Header
}

// fetch returns a response with its body, which is a GET's unless the path is an operation's.
func (s *site) fetch(path, body string) (*http.Request, reply, []byte) {
	s.t.Helper()
	method := http.MethodGet
	if strings.HasPrefix(path, "/api/") {
		method = http.MethodPost
	}
	request, _ := http.NewRequestWithContext(s.t.Context(), method, "http://"+s.WebAddress()+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	request.Body = io.NopCloser(strings.NewReader(body))
	return request, reply{response.StatusCode, response.Header}, data
}

// describedSite holds a gateway to the document that it serves.
type describedSite struct {
	*site
	document *openapi3.T
}

func describe(s *site) describedSite {
	_, _, data := s.fetch("/openapi.json", "")
	document, err := openapi3.NewLoader().LoadFromData(data)
	if err == nil {
		err = document.Validate(s.t.Context())
	}
	if err != nil || !strings.HasPrefix(document.OpenAPI, "3.1.") {
		s.t.Fatalf("the document is not valid OpenAPI 3.1: %v", err)
	}
	// Clients must allow for fields of later releases, but this release may send none that it doesn't describe.
	for _, schema := range document.Components.Schemas {
		if schema.Value.Properties != nil {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	return describedSite{s, document}
}

// exchange returns what the validator has against a request and its response.
func (d describedSite) exchange(path, body string, alter func([]byte) []byte) (status int, badRequest, badResponse error) {
	d.t.Helper()
	request, response, data := d.fetch(path, body)
	item := d.document.Paths.Find(request.URL.Path)
	if item == nil {
		d.t.Fatalf("the document lacks %s", path)
	}
	options := &openapi3filter.Options{IncludeResponseStatus: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}
	route := &routers.Route{Spec: d.document, Path: request.URL.Path, PathItem: item, Method: request.Method, Operation: item.GetOperation(request.Method)}
	input := &openapi3filter.RequestValidationInput{Request: request, Route: route, Options: options}
	badRequest = openapi3filter.ValidateRequest(d.t.Context(), input)
	return response.StatusCode, badRequest, openapi3filter.ValidateResponse(d.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(alter(data))), Options: options,
	})
}

func unaltered(data []byte) []byte { return data }

func TestResponsesFollowTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	openapi3filter.RegisterBodyDecoder("application/vnd.sqlite3", openapi3filter.FileBodyDecoder)
	d := describe(newSite(t).furnish())
	d.swipe("5", "01026F6C3A")
	d.swipe("7", "0A0B0C0D0E")
	for _, step := range []struct {
		path, body string
		status     int
	}{
		{"/api/readers/set", `{"id":"a","did":7,"name":null,"access":"gateway","pins":{"1":{"role":"strike"},"2":{"role":"contact"},"3":null}}`, 200},
		{"/api/readers/set", `{"did":7,"unlock_schedule":"weekdays","dry_run":true}`, 200},
		{"/api/readers/command", `{"id":7,"did":5,"cmd":"ping"}`, 200},
		{"/api/readers/command", `{"did":5,"cmd":"open"}`, 200},
		{"/api/people/add", `{"person":"m008","name":"Member 8","until":"2099-01-01","dry_run":true}`, 200},
		{"/api/people/add", `{"person":"m008","readers":[]}`, 200},
		{"/api/people/add", `{"person":"m008"}`, 409},
		{"/api/people/set", `{"person":"m007","until":null,"add_groups":["members"],"max_lost":0}`, 200},
		{"/api/people/set", `{"person":"m007","if_revision":"stale"}`, 409},
		{"/api/people/list", `{"limit":1}`, 200},
		{"/api/tags/add", `{"card":"0011259375","person":"m008"}`, 200},
		{"/api/tags/set", `{"card":"0011259375","barred":[7],"blocked":true}`, 200},
		{"/api/tags/import", `{"csv_base64":"Y2FyZCxuYW1lCjAwMDAwMDAwMDksTWVtYmVyIDkK"}`, 200},
		{"/api/tags/import", `{"csv":"card,name\n0000000009,Member 9\n"}`, 200},
		{"/api/tags/remove", `{"card":"0011259375"}`, 200},
		{"/api/groups/add", `{"group":"empty"}`, 200},
		{"/api/groups/set", `{"group":"empty","access":[{"readers":[],"schedule":"weekdays"}]}`, 200},
		{"/api/schedules/add", `{"schedule":"never"}`, 200},
		{"/api/schedules/set", `{"schedule":"never","except":["2099-01-01"]}`, 200},
		{"/api/schedules/remove", `{"schedule":"missing"}`, 404},
		{"/api/people/remove", `{"person":"m008"}`, 200},
		{"/history.csv?granted=true&did=5", "", 200},
		{"/history.csv?since=yesterday", "", 400},
		{"/history.csv?reader=5", "", 400},
	} {
		if status, badRequest, badResponse := d.exchange(step.path, step.body, unaltered); status != step.status || badRequest != nil || badResponse != nil {
			t.Errorf("%s %s: status %d, want %d\nrequest: %v\nresponse: %v", step.path, step.body, status, step.status, badRequest, badResponse)
		}
	}
	// An empty request reaches every list, and most other operations' refusals.
	for _, path := range d.document.Paths.InMatchingOrder() {
		if path == "/live" || path == "/api/scan" { // one never ends, and the other is readers/list after a wait
			continue
		}
		status, _, badResponse := d.exchange(path, "{}", unaltered)
		if badResponse != nil || (status != http.StatusOK && !strings.HasPrefix(path, "/api/")) {
			t.Errorf("%s: status %d: %v", path, status, badResponse)
		}
	}
	for _, o := range d.Table.Operations() {
		if d.document.Paths.Find("/api/"+o.Name) == nil {
			t.Errorf("the document lacks %s", o.Name)
		}
	}

	for _, fault := range [][2]string{{`"enabled":true`, `"enabled":"yes"`}, {`"enabled":true`, `"enabled":true,"colour":1`}, {`"enabled":true,`, ``}} {
		plant := func(data []byte) []byte { return bytes.Replace(data, []byte(fault[0]), []byte(fault[1]), 1) }
		if _, _, badResponse := d.exchange("/api/people/list", "{}", plant); badResponse == nil {
			t.Errorf("the validator passed %s in place of %s", fault[1], fault[0])
		}
	}
	if status, badRequest, _ := d.exchange("/api/people/list", `{"dry_run":true}`, unaltered); status != http.StatusBadRequest || badRequest == nil {
		t.Errorf("a list took dry_run: status %d, and the validator said %v", status, badRequest)
	}
}
