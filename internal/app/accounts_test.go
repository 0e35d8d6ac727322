package app

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const addKeeper = `{"account":"Keeper","roles":["doors"],"password":"first password"}`

func (u user) is(name string) {
	u.t.Helper()
	u.expect(http.StatusOK, `"name":"`+name+`"`, "whoami", "")
}

func (u user) isOut() {
	u.t.Helper()
	u.expect(http.StatusUnauthorized, "", "whoami", "")
}

// restart stops the gateway, does something to its data folder, and starts another on it.
func (c *club) restart(password string, meanwhile func(dir string) error) *club {
	c.t.Helper()
	c.stop()
	if meanwhile != nil {
		if err := meanwhile(c.config.DataDir); err != nil {
			c.t.Fatal(err)
		}
	}
	return openClub(c.t, c.config.DataDir, password)
}

func restoring(backup string) func(dir string) error {
	return func(dir string) error {
		_, err := storage.Restorer{}.Stream(dir, strings.NewReader(backup))
		return err
	}
}

func TestLosingARightEndsSessionsAndFeeds(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), sharedPassword)
	admin := c.shared()
	admin.must("groups/add", `{"group":"laser"}`)
	admin.must("accounts/add", addKeeper)
	browser := c.logIn("keeper", "first password")
	admin.must("accounts/set", `{"account":"keeper","roles":["doors","export"],"groups":["laser"]}`)
	browser.expect(http.StatusOK, "", "tags/list", "")

	for _, step := range [][2]string{
		{"accounts/set", `{"account":"keeper","roles":["doors","people"]}`},
		{"accounts/set", `{"account":"keeper","groups":[]}`},
		{"accounts/set", `{"account":"keeper","password":"first password"}`},
		{"accounts/remove", `{"account":"keeper"}`},
	} {
		browser = c.logIn("keeper", "first password")
		bySession, byBasic := browser.follow(), c.basic("keeper", "first password").follow()
		admin.must(step[0], step[1])
		bySession("")
		byBasic("")
		browser.isOut()
	}
	c.basic("keeper", "first password").isOut()
	admin.must("accounts/add", addKeeper)
	browser.isOut()

	script := c.script("nightly", `"roles":["export"]`)
	feed := script.follow()
	admin.expect(http.StatusOK, `"token":"redbee_`, "accounts/set", `{"account":"nightly","new_token":true}`)
	feed("")
	script.isOut()
}

func TestPeopleChangeTheirOwnPasswordAndNothingElse(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), sharedPassword)
	c.shared().must("accounts/add", addKeeper)
	script := c.script("script", `"roles":[]`)
	here, elsewhere := c.logIn("keeper", "first password"), c.logIn("keeper", "first password")

	here.expect(http.StatusBadRequest, "present password", "accounts/set", `{"account":"keeper","password":"second password"}`)
	here.expect(http.StatusBadRequest, "not your present", "accounts/set", `{"account":"keeper","password":"second password","old_password":"no"}`)
	for _, more := range []string{`"account":"keeper","roles":["admin"]`, `"account":"keeper","groups":[]`, `"account":"script"`} {
		here.expect(http.StatusForbidden, "", "accounts/set", `{"password":"second password","old_password":"first password",`+more+`}`)
	}
	here.expect(http.StatusForbidden, "", "accounts/set", `{"account":"keeper","new_token":true}`)
	script.expect(http.StatusForbidden, "", "accounts/set", `{"account":"script","password":"second password"}`)

	here.must("accounts/set", `{"account":"keeper","password":"second password","old_password":"first password"}`)
	here.is("Keeper")
	elsewhere.isOut()
	c.basic("keeper", "first password").isOut()
	c.basic("keeper", "second password").must("accounts/set", `{"account":"keeper","password":"third password"}`)
	here.isOut()
}

func TestLoginsOutlastARestartAndAreStoredHashed(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), sharedPassword)
	c.shared().expect(http.StatusOK, `"last_used":null`, "accounts/add", addKeeper)
	script, keeper, shared, gone := c.script("script", `"roles":[]`), c.logIn("keeper", "first password"), c.logIn("", sharedPassword), c.logIn("keeper", "first password")
	script.is("script")
	gone.expect(http.StatusOK, "", "POST /logout", "")

	c = c.restart(sharedPassword, func(dir string) error {
		file, err := os.ReadFile(filepath.Join(dir, storage.FileName))
		_, cookie, _ := strings.Cut(keeper.value, "=")
		for _, secret := range []string{"first password", sharedPassword, strings.TrimPrefix(script.value, "Bearer "), cookie} {
			if strings.Contains(string(file), secret) {
				t.Errorf("the database holds %q", secret)
			}
		}
		for _, entry := range []string{"Added the account Keeper, with a password. Roles: doors.", `"by":"Keeper","operation":"login"`} {
			if !strings.Contains(string(file), entry) {
				t.Errorf("the audit lacks %s", entry)
			}
		}
		return err
	})
	if list := c.shared().must("accounts/list", ""); strings.Count(list, `"last_used":"`) != 2 || strings.Contains(list, "redbee_") || strings.Contains(list, "$2") {
		t.Errorf("the list lacks a last use, or has a secret: %s", list)
	}
	script.at(c).is("script")
	c.basic("redbee", strings.TrimPrefix(script.value, "Bearer ")).is("script") // as the subcommands send it
	keeper.at(c).is("Keeper")
	shared.at(c).is("password")
	c.basic("keeper", sharedPassword).is("password")
	gone.at(c).isOut()
	for range 8 { // more than the ration of guesses
		c.basic("KEEPER", "first password").is("Keeper")
	}

	c = c.restart("another shared password", nil)
	shared.at(c).isOut()
	keeper.at(c).is("Keeper")
}

func TestAFolderThatHasHadAnAccountLetsNoOneInUnnamed(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), "")
	c.stranger().is("local")
	c.stranger().expect(http.StatusForbidden, "REDBEE_HTTP_PASSWORD", "accounts/add", addKeeper)

	c = c.restart(sharedPassword, nil)
	admin := c.script("admin", `"roles":["admin"]`)
	c = c.restart("", nil)
	c.stranger().isOut()
	c.basic("", "").isOut()
	c.stranger().expect(http.StatusUnauthorized, "", "POST /login", `{"password":""}`)
	admin.at(c).expect(http.StatusBadRequest, "last admin", "accounts/remove", `{"account":"admin"}`)
	admin.at(c).expect(http.StatusBadRequest, "last admin", "accounts/set", `{"account":"admin","roles":["doors"]}`)

	c = c.restart("", func(dir string) error { return os.Remove(filepath.Join(dir, storage.FileName)) })
	c.stranger().isOut()
}

func TestARestoreBringsBackNoOldLogin(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), sharedPassword)
	c.shared().must("accounts/add", addKeeper)
	left, demoted, loggedOut := c.script("left", `"roles":["admin"]`), c.script("demoted", `"roles":["admin"]`), c.logIn("", sharedPassword)
	backup := c.shared().expect(http.StatusOK, "SQLite", "GET /backup", "")
	loggedOut.expect(http.StatusOK, "", "POST /logout", "")
	c.shared().must("accounts/remove", `{"account":"left"}`)
	c.shared().must("accounts/set", `{"account":"demoted","roles":[]}`)
	c.shared().must("accounts/set", `{"account":"keeper","password":"second password"}`)
	joined, browser := c.script("joined", `"roles":[]`), c.logIn("keeper", "second password")

	format1, err := os.ReadFile("testdata/format-1.db")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{backup, string(format1)} {
		c = c.restart("", restoring(file))
		c.stranger().isOut()
		left.at(c).isOut()
		c.basic("keeper", "first password").isOut()
		demoted.at(c).expect(http.StatusOK, `"roles":["view"]`, "whoami", "")
		joined.at(c).is("joined")
		browser.at(c).is("Keeper")
	}

	c = c.restart(sharedPassword, nil)
	for _, name := range []string{"keeper", "demoted", "joined"} {
		c.shared().must("accounts/remove", `{"account":"`+name+`"}`)
	}
	c = c.restart(sharedPassword, restoring(backup))
	c.shared().expect(http.StatusOK, `"total":0`, "accounts/list", "")
	loggedOut.at(c).isOut()

	// On a new machine the backup's accounts are the newest that there are.
	c = openClub(t, t.TempDir(), "").restart(sharedPassword, restoring(backup))
	left.at(c).is("left")
	loggedOut.at(c).isOut()
}

func TestAccountsRefuseBadRequestsAndMQTT(t *testing.T) {
	t.Parallel()
	c := openClub(t, t.TempDir(), sharedPassword)
	c.shared().must("accounts/add", `{"account":"Zoë"}`)
	for request, reason := range map[string]string{
		`{"account":"ZOE\u0308 "}`:                                  "already",
		`{"account":" "}`:                                           "missing",
		`{"account":"MQTT"}`:                                        "choose another",
		`{"account":"password"}`:                                    "choose another",
		`{"account":"ha:owner"}`:                                    "letters",
		`{"account":"a","roles":["root"]}`:                          "not one of",
		`{"account":"a","groups":["none"]}`:                         "no group",
		`{"account":"a","password":""}`:                             "8 to",
		`{"account":"a","password":"` + sharedPassword + `"}`:       "shared password",
		`{"account":"a","password":"long enough","new_token":true}`: "not both",
	} {
		if status, answer := c.shared().send("accounts/add", request); status/100 != 4 || !strings.Contains(answer, reason) {
			t.Errorf("%s: got %d %s, want %q", request, status, answer, reason)
		}
	}
	c.shared().expect(http.StatusOK, `"total":1`, "accounts/list", "")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	mqtt, answers := c.Table.ForMQTT("all"), make(chan api.Response, 1)
	go mqtt.Run(ctx)
	for _, operation := range c.accounts.Operations() {
		mqtt.Request(operation.Name, nil, false, func(r api.Response) { answers <- r })
		if answer := <-answers; answer.Error != api.CodeForbidden {
			t.Errorf("%s over MQTT: %+v", operation.Name, answer)
		}
	}
}
