//go:build e2e

package page_test

import "testing"

func TestHistoryHasDatesNightsAndSimilarNames(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	d.call("people/set", `{"person":"m001","name":"Sam"}`)
	d.call("tags/add", `{"tag":"`+newFob+`","person":"m099","name":"Sam S."}`)
	d.act("swipe 5 " + blueFob)
	d.act("swipe 7 " + newFob)
	p := openTab(t, d.url)
	p.sees("Sam Front door", "Sam S. Workshop")
	p.goTo("history?search=sam")
	p.sees("Showing 1 of 1", "which leaves out Sam S.")
	p.holds(`[...document.querySelectorAll('.plot text')].some(label => /^[A-Z][a-z]{2} \d+$/.test(label.textContent))`)
	p.inspect("history-similar")
	p.choose("Each day until", "06:00")
	p.choose("Each day from", "22:00")
	p.holds(`find('Download CSV').href.includes('nights=true')`)
}
