package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
)

const (
	maxBody     = 64 << 10
	importLimit = 5 * time.Minute
)

var statusOfCode = map[string]int{
	api.CodeInvalid:    http.StatusBadRequest,
	api.CodeForbidden:  http.StatusForbidden,
	api.CodeNotFound:   http.StatusNotFound,
	api.CodeExists:     http.StatusConflict,
	api.CodeConflict:   http.StatusConflict,
	api.CodeNeedsForce: http.StatusConflict,
	api.CodeNack:       http.StatusUnprocessableEntity,
	api.CodeBusy:       http.StatusTooManyRequests,
	api.CodeOffline:    http.StatusServiceUnavailable,
	api.CodeExpired:    http.StatusGatewayTimeout,
	api.CodeTimeout:    http.StatusGatewayTimeout,
}

func (s *Server) serveOperation(w http.ResponseWriter, r *http.Request) {
	name, login, limit := r.PathValue("operation"), loginOf(r.Context()), int64(maxBody)
	isLarge := func(o ops.Operation) bool { return o.Name == name && o.Limit > maxBody }
	if at := slices.IndexFunc(s.config.Operations, isLarge); at >= 0 {
		operation := s.config.Operations[at]
		if err := login.Need(operation.Needs, "this operation"); err != nil { // before it takes the one place for an import
			refuse(w, api.CodeForbidden, err.Error())
			return
		}
		if !s.imports.take() {
			refuse(w, api.CodeBusy, "another import is running: try again when it has ended")
			return
		}
		defer s.imports.free()
		limit = int64(operation.Limit)
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(importLimit)) // if it fails, so does the read
	}
	switch request, ok := readBody(w, r, limit); {
	case !ok:
	case login.Ended(): // while the body was on its way
		s.refuseEntry(w, r, anonymous)
	default:
		respond(w, s.config.Call(r.Context(), login.Caller, name, request))
	}
}

func refuseGet(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Allow", http.MethodPost)
	refuseAs(w, http.StatusMethodNotAllowed, api.CodeInvalid, "operations take POST: give curl -X POST, or a request with -d")
}

// readBody returns the request's body, or answers the request and returns false.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, bool) {
	var body bytes.Buffer
	var err error = &http.MaxBytesError{}
	if r.ContentLength <= limit {
		body.Grow(int(r.ContentLength) + bytes.MinRead)
		_, err = body.ReadFrom(http.MaxBytesReader(w, r.Body, limit))
	}
	switch {
	case err == nil:
		return body.Bytes(), true
	case errors.As(err, new(*http.MaxBytesError)):
		refuseAs(w, http.StatusRequestEntityTooLarge, api.CodeInvalid,
			fmt.Sprintf("the request is over %s: send it in smaller parts", humanize.IBytes(uint64(limit))))
	default:
		refuse(w, api.CodeInvalid, "the request was cut short or came too slowly, and was not run: send it again")
	}
	return nil, false
}

func (s *Server) serveHealth(w http.ResponseWriter, r *http.Request) {
	problems, status := append([]string{}, s.config.Health()...), http.StatusOK
	if len(problems) > 0 {
		status = http.StatusServiceUnavailable
		if _, verdict := s.identify(r); verdict != admitted {
			problems = []string{"the gateway is in trouble; give its password to see why"}
		}
	}
	writeJSON(w, status, map[string]any{"ok": len(problems) == 0, "problems": problems})
}

func respond(w http.ResponseWriter, response api.Response) {
	status := http.StatusOK
	if !response.OK {
		status = cmp.Or(statusOfCode[response.Error], http.StatusInternalServerError)
	}
	writeJSON(w, status, response)
}

func refuse(w http.ResponseWriter, code, message string) {
	respond(w, api.Response{Error: code, Message: message})
}

func refuseAs(w http.ResponseWriter, status int, code, message string) {
	writeJSON(w, status, api.Response{Error: code, Message: message})
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // it fails when the client has gone
}
