package notify

import (
	"encoding/json"
	"net/http"
	"strings"
	"unicode"

	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
)

const (
	// maxSize is in bytes once escaped. It leaves room for the link in Discord's 2,000 characters; ntfy takes 4,096 bytes.
	maxSize = 1700
	maxLine = 800 // bytes
)

// message is one post.
type message struct {
	lines  []string
	alarms []alarms.Alarm // those that it tells of
}

// A space of no width after an @ stops a mention even at a server that only imitates Slack or Discord.
const quietAt = "@\u200b"

var (
	slackText   = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", quietAt)
	discordText = strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "~", `\~`, "`", "\\`", "|", `\|`,
		"[", `\[`, "]", `\]`, "<", `\<`, ">", `\>`, "#", `\#`, "@", quietAt)
)

// fit adds a line if the message has room for it. The first always fits.
func fit(lines []string, line string) (_ []string, added bool) {
	line = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line)
	for cut := line; len(discordText.Replace(line)) > maxLine; line = cut + "…" {
		cut = strings.ToValidUTF8(cut[:len(cut)*9/10], "")
	}
	if len(discordText.Replace(strings.Join(lines, "\n")+"\n"+line)) > maxSize {
		return lines, false
	}
	return append(lines, line), true
}

func withLink(text, link string) string { return strings.TrimSpace(text + "\n" + link) }

// asText is what ntfy takes. It shows plain text as it is.
func (m message) asText(link string) ([]byte, http.Header) {
	header := http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "X-Title": {"Redbee"}}
	if link != "" {
		header.Set("X-Click", link)
	}
	if len(m.alarms) > 0 {
		header.Set("X-Priority", "high")
	}
	return []byte(withLink(strings.Join(m.lines, "\n"), link)), header
}

// asJSON has the message once for each kind of server, which ignores the others' fields.
func (m message) asJSON(link string) ([]byte, http.Header) {
	text := strings.Join(m.lines, "\n")
	body, _ := json.Marshal(map[string]any{ // these always encode
		"text": withLink(slackText.Replace(text), link), "mrkdwn": false,
		"content": withLink(discordText.Replace(text), link), "allowed_mentions": map[string][]string{"parse": {}},
		"message": text, "url": link, "alarm": len(m.alarms) > 0,
	})
	return body, http.Header{"Content-Type": {"application/json"}}
}
