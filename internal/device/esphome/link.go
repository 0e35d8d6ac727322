package esphome

import (
	"context"
	"encoding/base64"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

const (
	dialTime = 5 * time.Second
	// The pause between two tries doubles. A handshake keeps an ESP32 busy, so one that fails has a longer limit.
	firstPause   = 100 * time.Millisecond
	longestPause = 2 * time.Second
	refusedPause = 10 * time.Second
	// maxUnsent is far more lines than go out before the device counts as silent.
	maxUnsent = 64
)

func dial(ctx context.Context, a device.Address) (*native.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTime)
	defer cancel()
	if a.Insecure {
		return native.Dial(ctx, a.Port, nil)
	}
	key, err := base64.StdEncoding.DecodeString(a.Key)
	if err != nil || len(key) != keySize {
		return nil, native.ErrWrongKey
	}
	return native.Dial(ctx, a.Port, key)
}

// keepLink connects again and again, until the context ends. It posts a failure only if it is
// news, so that a dead device costs the loop nothing.
func keepLink(ctx context.Context, setup device.Setup) {
	var told device.Fault
	for pause := firstPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		conn, err := dial(ctx, setup.Address)
		if err == nil {
			began := time.Now()
			setup.Post(Down{serve(ctx, conn, setup.Post)})
			told = device.Fault{}
			if time.Since(began) > longestPause {
				pause = firstPause
			}
		} else if fault := explain(setup.Address.Port, err); fault != told {
			told = fault
			setup.Post(Down{err})
		}
		if told.Code == api.ProblemKey || told.Code == api.ProblemFirmware {
			pause = refusedPause
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// serve posts a connection's lines, and returns why it ended.
func serve(ctx context.Context, conn *native.Conn, post func(any)) error {
	ctx, end := context.WithCancelCause(ctx)
	context.AfterFunc(ctx, func() { conn.Close() })
	out := outbox{make(chan string, maxUnsent), end}
	go func() {
		for ctx.Err() == nil {
			select {
			case line := <-out.lines:
				if err := conn.Send(line); err != nil {
					end(err)
				}
			case <-ctx.Done():
			}
		}
	}()
	post(Up{Conn: out, Firmware: "ESPHome " + conn.Version})
	for {
		line, err := conn.Receive()
		if err != nil {
			end(err)
			return context.Cause(ctx)
		}
		post(Line(line))
	}
}

// outbox is the loop's end of a connection.
type outbox struct {
	lines chan string
	end   context.CancelCauseFunc
}

func (o outbox) Send(line string) {
	select {
	case o.lines <- line:
	default:
		o.end(errSilent)
	}
}

func (o outbox) Close() { o.end(errHungUp) }
