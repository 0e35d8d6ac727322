//go:build e2e

package page_test

import (
	"fmt"
	"testing"
	"time"
)

func TestAnOpenEveningAndAYearlyHoliday(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	evening := time.Now().AddDate(0, 0, 3).Format(time.DateOnly)
	d.call("schedules/add", `{"schedule":"open","except":["2099-05-01"]}`)
	d.call("groups/add", `{"group":"guests","access":[{"readers":[5],"schedule":"open"}]}`)
	d.call("people/add", `{"person":"g1","groups":["guests"]}`)
	p := openTab(t, d.url)
	p.click("Groups")
	p.click("Edit: open")
	p.click("Add a period")
	p.click("Just once")
	p.choose("Date", evening)
	p.choose("Closed day", "2099-12-25")
	p.click("Every year")
	p.inspect("schedule-once")
	p.click("Save")
	p.sees("No longer a closed day: 2099-05-01.")
	p.click("Go ahead")
	p.sees("Closed every year on")
	p.seesNo("note this")
	d.has("schedules/list", "", fmt.Sprintf(`"windows":[{"days":[],"date":%q,"from":"09:00","to":"17:00"}],"except":["12-25"]`, evening))

	p.click("Remove: guests")
	p.sees("Its members are taken out of it")
	p.click("Remove")
	p.seesNo("Find people in guests")
	d.has("people/list", `{"person":"g1"}`, `"groups":[]`)
}
