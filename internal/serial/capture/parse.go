package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxFile leaves room for a full capture that was saved again as UTF-16, with CR LF.
const maxFile = 4 * MaxSize

// Capture is a parsed file.
type Capture struct {
	Records []Record
	// CutLine is the number of the last line if it was incomplete, and so left out.
	CutLine int
}

var (
	// A capture is written in ASCII, so these can only be the work of an editor or a mail program.
	untangle = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u201c", `"`, "\u201d", `"`, "\ufeff", "", "\x1a", "")

	recordLine = regexp.MustCompile(`^(\d{1,9}(?:\.\d{1,9})?)\s+(?:(close|gap)|open\s+(\d{1,7})\s+baud|(host|reader)\s+("[ -~]*"))$`)
)

// Load parses a file.
func Load(path string) (Capture, error) {
	file, err := os.Open(path)
	if err != nil {
		return Capture{}, err
	}
	defer file.Close()
	capture, err := Parse(file)
	if err != nil {
		return Capture{}, fmt.Errorf("%s: %w", path, err)
	}
	return capture, nil
}

// Parse reads a capture, also one that was saved by Notepad, or pasted or quoted in a mail.
func Parse(r io.Reader) (Capture, error) {
	text, err := readText(r)
	if err != nil {
		return Capture{}, err
	}
	var (
		capture Capture
		begun   bool
		broken  error // of the line in CutLine, which is forgiven only if it is the last
		number  int
	)
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(strings.TrimLeft(line, "> \t"))
		if line == "" || line[0] == '#' {
			continue
		}
		if !begun {
			if begun, err = isHeader(line); err != nil {
				return Capture{}, fmt.Errorf("line %d: %w", number, err)
			}
			continue
		}
		if line == "--" || line == "```" { // a mail's signature, or the end of a block in Markdown
			break
		}
		if broken != nil {
			return Capture{}, broken
		}
		record, err := parseRecord(line)
		if err != nil {
			capture.CutLine, broken = number, fmt.Errorf("line %d: %w", number, err)
			continue
		}
		if n := len(capture.Records); n > 0 && record.At < capture.Records[n-1].At {
			return Capture{}, fmt.Errorf("line %d: its time is before that of the line above; put the lines back in order", number)
		}
		capture.Records = append(capture.Records, record)
	}
	switch {
	case !begun:
		return Capture{}, errNoHeader
	case broken != nil && len(capture.Records) == 0:
		return Capture{}, broken
	}
	return capture, nil
}

var errNoHeader = errors.New(`this is not a whole capture: it must start with the line "` + magic + " " + version + `"`)

func readText(r io.Reader) (string, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxFile+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxFile {
		return "", fmt.Errorf("the file is over %d MiB, which no capture is", maxFile>>20)
	}
	// With no byte order mark, UTF-16 shows by the zero half of its first character.
	plain := encoding.Nop
	switch bytes.IndexByte(raw[:min(len(raw), 2)], 0) {
	case 0:
		plain = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		plain = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(plain.NewDecoder()), raw)
	// A power cut can leave zeros at the end of a file.
	return untangle.Replace(string(bytes.TrimRight(decoded, "\x00"))), err
}

// isHeader lets a greeting pass, but no record.
func isHeader(line string) (bool, error) {
	words := strings.Fields(line)
	switch {
	case recordLine.MatchString(line):
		return false, errNoHeader
	case len(words) != 2 || words[0] != magic:
		return false, nil
	case words[1] != version:
		return false, fmt.Errorf("this capture has version %.20q, and this program reads version %s: update redbee", words[1], version)
	}
	return true, nil
}

func parseRecord(line string) (record Record, err error) {
	match := recordLine.FindStringSubmatch(line)
	if match == nil {
		return record, fmt.Errorf(`%.60q is not like 1.250000 host "fw\r": mend it, or put # before it`, line)
	}
	seconds, mark, baud, side, quoted := match[1], match[2], match[3], match[4], match[5]
	if record.At, err = time.ParseDuration(seconds + "s"); err != nil {
		return record, err
	}
	switch {
	case mark != "":
		record.Kind = Kind(mark)
	case baud != "":
		record.Kind = Open
		record.Baud, err = strconv.Atoi(baud)
	default:
		data, err := strconv.Unquote(quoted)
		if err != nil {
			return record, fmt.Errorf(`%.60s is not quoted as in Go: write \" and \\ for a quote and a backslash`, quoted)
		}
		record.Kind, record.Data = Kind(side), []byte(data)
	}
	return record, err
}
