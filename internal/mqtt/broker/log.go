package broker

import (
	"context"
	"log/slog"

	"github.com/rs/zerolog"
)

// quietHandler passes on mochi's warnings. It keeps only the attributes that name a client or
// an error: the others hold whole packets, with passwords and tag numbers.
type quietHandler struct{ log zerolog.Logger }

func (quietHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (h quietHandler) Handle(_ context.Context, record slog.Record) error {
	event, message := h.log.Debug(), "built-in broker: "+record.Message
	if record.Message == "client store quota reached" {
		event, message = h.log.Warn(), "the built-in broker drops messages for a client that is away or too slow"
	}
	record.Attrs(func(attr slog.Attr) bool {
		if attr.Key == "client" || attr.Key == "error" {
			event.Str(attr.Key, attr.Value.String())
		}
		return true
	})
	event.Msg(message)
	return nil
}

func (h quietHandler) WithAttrs([]slog.Attr) slog.Handler { return h }

func (h quietHandler) WithGroup(string) slog.Handler { return h }
