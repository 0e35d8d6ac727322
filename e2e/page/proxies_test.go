//go:build e2e && linux

package page_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// frameSays waits for a text in the page's frame.
func (p *tab) frameSays(text string) {
	p.t.Helper()
	quoted, _ := json.Marshal(text)
	p.holds(fmt.Sprintf("frames[0].document.body.innerText.includes(%s)", quoted))
}

func TestInHomeAssistantsSidebar(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	supervisor := rig.StartSupervisor(t)
	supervisor.Start(map[string]any{"admins": []string{"keeper"}, "serial_port": readers.Port})
	keeper := supervisor.Sidebar("keeper")

	p := openTab(t, keeper)
	p.frameSays("Reader 5")
	p.frameSays("install and start the Mosquitto broker app")
	readers.Type("swipe 5 128 64 246 54 92")
	p.frameSays("0040856634")

	// The helpers can't reach into a frame.
	p.do(chromedp.Navigate(keeper + rig.IngressPath + "/#/people"))
	p.click("Import")
	p.upload(rig.WriteFile(t, "members.csv", "name,card\nMember 7,0000000007\n"))
	p.sees("Member 7")
	p.click("Import")
	p.click("Done")
	rig.Says(t, supervisor.MustCall(keeper, "people/list", "{}"), "Member 7")
	p.goTo("history")
	rig.Says(t, await[string](p, "download", "Download CSV"), "0040856634")
	p.seesNo("Log out")

	p.goTo("system")
	p.sees("restore one of Home Assistant’s own backups")
	p.click("Prepare a reader")
	p.fill("Id", "5")
	p.fill("Adapter", "/dev/missing")
	p.expectFailed("/readers/prepare", rig.IngressPath+"/")
	p.click("Prepare")
	p.sees(`"Reader 5" has the id 5`)
	p.inspect("prepare")
	p.click("Cancel")
	p.click("Manage accounts")
	p.click("Add an account")
	p.fill("Account", "helper")
	p.inspect("sidebar-account")
	p.click("Add")
	p.sees("Added the account helper")
	rig.Says(t, supervisor.MustCall(supervisor.Sidebar("helper"), "whoami", "{}"), `"name":"ha:helper"`)

	guest := supervisor.Sidebar("guest")
	p.do(chromedp.Navigate(guest + rig.IngressPath + "/"))
	p.sees(`add an account named "guest"`)
	p.inspect("no-role")
	supervisor.MustCall(keeper, "accounts/add", `{"account":"guest","roles":["view"]}`)
	p.click("Try again")
	p.sees("Reader 5")
}

func TestAFaultyProxyIsExplained(t *testing.T) {
	t.Parallel()
	gateway, err := url.Parse(startDemo(t, "").url)
	rig.Must(t, err)
	proxy := httptest.NewServer(http.StripPrefix("/doors", &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(gateway)
		r.Out.Host = gateway.Hostname()    // as nginx's $host
		r.Out.Header.Del("Sec-Fetch-Site") // over plain HTTP, a browser sends it to loopback alone
	}}))
	t.Cleanup(func() {
		proxy.CloseClientConnections()
		proxy.Close()
	})

	p := openTab(t, "about:blank")
	p.expectFailed("")
	p.do(chromedp.Navigate(proxy.URL + "/doors/"))
	p.sees("The gateway refuses this page’s requests", fmt.Sprintf("%q, but the request's Host header says %q", proxy.Listener.Addr(), gateway.Hostname()))
	p.seesNo("All is well")
	p.seesNo("must end in a slash")

	p.do(chromedp.Navigate(proxy.URL + "/doors"))
	p.sees("must end in a slash")
	p.mu.Lock()
	defer p.mu.Unlock()
	p.logged = nil // about the styles that didn't load
}
