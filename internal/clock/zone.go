package clock

import (
	"os"
	"time"
)

// ZoneMissing reports whether local time is UTC though TZ doesn't ask for that, as in a container.
func ZoneMissing() bool {
	name, _ := time.Now().Zone()
	return name == "UTC" && os.Getenv("TZ") == ""
}
