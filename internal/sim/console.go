package sim

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
)

const maxTypedLine = 4096

// Console carries out typed lines until the input ends. It hands what they print, and their errors, to show.
func (s *Server) Console(input io.Reader, show func(text string, err error)) {
	lines := bufio.NewReaderSize(input, maxTypedLine)
	for {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			show("", fmt.Errorf("a line may have %d bytes; a longer one was ignored", maxTypedLine))
			for errors.Is(err, bufio.ErrBufferFull) {
				_, err = lines.ReadSlice('\n')
			}
		} else {
			show(s.Ask(strings.TrimSpace(strings.TrimPrefix(string(line), "\ufeff"))))
		}
		if err != nil {
			return
		}
	}
}
