package members

import (
	"bytes"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

const (
	shortestKey = 8  // a shorter text turns up in any file by chance
	longestWord = 15 // in a path, such as "spreadsheets"
)

// isEchoedIn reports whether an answer repeats the token or a key of the address, as an error's text may.
func (s *source) isEchoedIn(data []byte) bool {
	isIn := func(secret string) bool { return secret != "" && bytes.Contains(data, []byte(secret)) }
	return isIn(s.token) || slices.ContainsFunc(keysOf(s.address), func(key string) bool {
		plain, _ := url.QueryUnescape(key)
		return isIn(key) || isIn(plain)
	})
}

// keysOf returns the parts of an address that may be what opens the list. Its host, and the words
// of its path, are no secret: a sheet may well link to its own site.
func keysOf(text string) (keys []string) {
	address, err := url.Parse(text)
	if err != nil {
		return nil
	}
	if password, has := address.User.Password(); has {
		keys = append(keys, password)
	}
	if name := address.User.Username(); !isWord(name) { // some systems take their key as the name
		keys = append(keys, name)
	}
	for segment := range strings.SplitSeq(address.EscapedPath(), "/") {
		if !isWord(segment) {
			keys = append(keys, segment)
		}
	}
	for pair := range strings.SplitSeq(address.RawQuery, "&") {
		name, value, hasValue := strings.Cut(pair, "=")
		if !hasValue {
			value = name
		}
		keys = append(keys, value)
	}
	return slices.DeleteFunc(keys, func(key string) bool { return len(key) < shortestKey })
}

func isWord(text string) bool {
	return len(text) <= longestWord && !strings.ContainsFunc(text, unicode.IsDigit)
}
