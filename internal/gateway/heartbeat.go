package gateway

import (
	"context"

	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// Heartbeat returns when the loop has taken a turn, or has ended.
func (g *Gateway) Heartbeat() {
	_, _ = g.await(context.Background(), func(_ reader.Now, respond Respond) { respond(nil, nil) })
}
