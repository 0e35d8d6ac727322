package app

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	sharedPassword = "the shared password"
	// Member 7's tag, in each spelling.
	memberUID, memberCard, memberTag = "01026F6C3A", "0040856634", "128 64 246 54 92"
)

// club is a gateway with one simulated reader, used over HTTP.
type club struct {
	*App
	t       *testing.T
	readers *sim.Server
	stop    func()
}

// openClub starts a gateway on a data folder. The password may be empty.
func openClub(t *testing.T, dir, password string) *club {
	t.Helper()
	c := config.Default()
	c.DataDir, c.MQTTListen, c.HTTPListen, c.HTTPPassword, c.MQTTControl = dir, "127.0.0.1:0", "127.0.0.1:0", password, "all"
	readers := sim.NewServer(sim.New(sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: true, BootPrompt: true}}}))
	a, err := New(Options{Config: c, Log: zerolog.Nop(), Port: simulatedPort{readers}})
	if err != nil {
		t.Fatal(err)
	}
	stop := sync.OnceFunc(start(readers.Run, a.Run))
	t.Cleanup(stop)
	return &club{a, t, readers, stop}
}

// newClub has a door, the groups laser and keyholders, and Member 7 in the latter.
func newClub(t *testing.T) *club {
	t.Helper()
	c := openClub(t, t.TempDir(), sharedPassword)
	for end := time.Now().Add(time.Minute); len(c.Board.Readers()) == 0 || c.Board.Readers()[0].Firmware == nil; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("the reader was not found")
		}
	}
	admin := c.shared()
	admin.must("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike","ms":50}}}`)
	admin.must("groups/add", `{"group":"laser"}`)
	admin.must("groups/add", `{"group":"keyholders","access":[{"readers":[5]}]}`)
	admin.must("tags/add", `{"uid":"`+memberUID+`","label":"Blue fob","person":"m007","name":"Member 7","groups":["keyholders"]}`)
	return c
}

// user sends requests with one header that says who they are.
type user struct {
	*club
	header, value string
}

func (c *club) stranger() user           { return user{c, "Accept", "*/*"} }
func (c *club) bearer(token string) user { return user{c, "Authorization", "Bearer " + token} }
func (c *club) shared() user             { return c.bearer(sharedPassword) }

func (c *club) basic(name, password string) user {
	request := http.Request{Header: http.Header{}}
	request.SetBasicAuth(name, password)
	return user{c, "Authorization", request.Header.Get("Authorization")}
}

// script adds an account with a token.
func (c *club) script(name, rights string) user {
	c.t.Helper()
	var account api.Account
	if err := json.Unmarshal([]byte(c.shared().must("accounts/add", `{"account":"`+name+`",`+rights+`}`)), &account); err != nil {
		c.t.Fatal(err)
	}
	return c.bearer(account.Token)
}

func (c *club) logIn(name, password string) user {
	c.t.Helper()
	response := c.stranger().open("POST /login", `{"account":"`+name+`","password":"`+password+`"}`)
	defer response.Body.Close()
	if len(response.Cookies()) != 1 {
		c.t.Fatalf("%s was not logged in: %s", name, response.Status)
	}
	return user{c, "Cookie", response.Cookies()[0].Name + "=" + response.Cookies()[0].Value}
}

// at returns the same user of a gateway that has been started again.
func (u user) at(c *club) user { return user{c, u.header, u.value} }

// open sends "METHOD /path".
func (u user) open(line, body string) *http.Response {
	u.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	u.t.Cleanup(cancel)
	request, _ := http.NewRequestWithContext(ctx, method, "http://"+u.WebAddress()+path, strings.NewReader(body))
	request.Host = "localhost" // a cookie's name holds the port, which a restart changes here
	request.Header.Set(u.header, u.value)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		u.t.Fatal(line, err)
	}
	return response
}

// send is open with the whole answer. A line without a method is an operation's name.
func (u user) send(line, body string) (status int, answer string) {
	u.t.Helper()
	if !strings.Contains(line, " ") {
		line = "POST /api/" + line
	}
	response := u.open(line, body)
	defer response.Body.Close()
	if response.Header.Get("Content-Type") == "text/event-stream" {
		return response.StatusCode, ""
	}
	data, err := io.ReadAll(response.Body)
	if err != nil {
		u.t.Fatal(line, err)
	}
	return response.StatusCode, string(data)
}

func (u user) expect(status int, text, line, body string) string {
	u.t.Helper()
	got, answer := u.send(line, body)
	if got != status || !strings.Contains(answer, text) {
		u.t.Fatalf("%s %s: got %d %.400s, want %d with %s", line, body, got, answer, status, text)
	}
	return answer
}

// must returns an operation's result.
func (u user) must(operation, request string) string {
	u.t.Helper()
	var response api.Response
	if err := json.Unmarshal([]byte(u.expect(http.StatusOK, "", operation, request)), &response); err != nil {
		u.t.Fatal(err)
	}
	return string(response.Result)
}

// follow opens the live feed. Its function returns all up to the first line with a text or, given "", up to the feed's end.
func (u user) follow() func(until string) string {
	u.t.Helper()
	response := u.open("GET /live", "")
	u.t.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		u.t.Fatal("the feed:", response.Status)
	}
	lines := bufio.NewScanner(response.Body)
	return func(until string) string {
		u.t.Helper()
		var heard strings.Builder
		for lines.Scan() {
			heard.WriteString(lines.Text())
			if until != "" && strings.Contains(lines.Text(), until) {
				return heard.String()
			}
		}
		if until != "" || lines.Err() != nil {
			u.t.Fatalf("the feed did not get to %q: %v", until, lines.Err())
		}
		return heard.String()
	}
}
