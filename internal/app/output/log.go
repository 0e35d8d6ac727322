package output

import (
	"io"

	"github.com/rs/zerolog"
)

// Log is a logger behind a queue.
type Log struct {
	zerolog.Logger
	Queue *Queue
}

// NewLog returns a log that writes to out, in the format that newLogger gives it.
func NewLog(out io.Writer, newLogger func(io.Writer) zerolog.Logger) Log {
	direct := newLogger(out).Level(zerolog.WarnLevel) // a gap is told at every level
	queue := New(out, func(dropped uint64) {
		direct.Warn().Uint64("lines", dropped).Msg("lines were dropped, since the log's output did not take them")
	})
	return Log{newLogger(queue), queue}
}
