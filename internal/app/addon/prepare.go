package addon

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/setup"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/serial"
)

const opPrepare = "readers/prepare"

// Preparer does what `redbee setup` does, for users who have no shell.
type Preparer struct {
	// Port is for the gateway's first line.
	Port *SharedPort

	line config.Line
	busy sync.Mutex
}

type preparation struct {
	DID    int    `json:"did"`
	Direct bool   `json:"direct,omitempty"` // for a reader on its own cable, without BPAN
	Port   string `json:"port,omitempty"`   // another adapter than the gateway's
}

type prepared struct {
	DID      int    `json:"did"`
	Mode     string `json:"mode"` // as in a line's state
	Baud     int    `json:"baud"`
	Firmware string `json:"firmware"`
}

// NewPreparer takes the gateway's first line.
func NewPreparer(line config.Line) *Preparer {
	return &Preparer{Port: &SharedPort{Port: serial.New(line.Port)}, line: line}
}

// Operation returns its row for the table.
func (p *Preparer) Operation() ops.Operation {
	return ops.Operation{
		Name: opPrepare, Summary: "Give the only reader on a USB port its id and mode.",
		Needs: ops.Admin, Waits: true, Handler: ops.Handle(p.prepare),
		Entry: ops.Describe(func(wish preparation) (int, string) {
			return wish.DID, fmt.Sprintf("Prepared a reader with the id %d.", wish.DID)
		}),
	}
}

func (p *Preparer) prepare(c *ops.Call, wish preparation) (prepared, error) {
	wish.Port = strings.TrimSpace(wish.Port)
	own := wish.Port == "" || wish.Port == p.Port.Name()
	id, err := setup.ParseID(fmt.Sprint(wish.DID))
	switch {
	case err != nil:
		return prepared{}, apierr.AsInvalid(err)
	case !own && !strings.HasPrefix(wish.Port, "/dev/"):
		return prepared{}, apierr.Invalid("give the adapter as a path under /dev/, or none for the gateway's own")
	case !p.busy.TryLock():
		return prepared{}, apierr.With(api.CodeBusy, "another reader is being prepared: wait until that is done")
	}
	defer p.busy.Unlock()
	if err := p.checkOthers(c, wish.DID, own); err != nil {
		return prepared{}, err
	}

	setting, open := wish.Port, bpan.Opener(serial.New(wish.Port).Open)
	if own {
		setting, open = p.line.Port, p.Port.Port.Open
		defer p.Port.lend()()
	}
	silent := &prompt.Dialog{Out: io.Discard, Err: io.Discard}
	reader, err := setup.Reader(c.Context, open, probe.AnyRate(setting, p.line.Baud), setup.Wish{ID: id, Direct: wish.Direct}, silent)
	if err != nil {
		return prepared{}, apierr.Invalid("%s", apierr.Text(err, nil))
	}
	return prepared{DID: int(reader.ID), Mode: string(reader.Mode), Baud: reader.Baud, Firmware: reader.Firmware}, nil
}

// checkOthers protects the readers that are at work. By radio, the only one that answers could be a door's.
func (p *Preparer) checkOthers(c *ops.Call, did int, own bool) error {
	answer := c.Call(c.Context, c.Caller, "readers/list", []byte(`{"limit":1000}`))
	var readers api.List[api.ReaderState]
	if err := json.Unmarshal(answer.Result, &readers); err != nil {
		return fmt.Errorf("list the readers: %s", cmp.Or(answer.Message, err.Error()))
	}
	for _, r := range readers.Items {
		switch here := own && r.Port == p.Port.Name(); {
		case !r.Online:
		case !here && r.DID == did:
			return apierr.With(api.CodeExists, "%q has the id %d: choose another", r.Name, did)
		case here && r.DID != did && (r.Door != nil || r.Sync != nil):
			return apierr.Invalid("%q is at work on the gateway's adapter, and would get the new id, so nothing was changed. "+
				"Name the new reader's own adapter, or plug it in alone", r.Name)
		}
	}
	return nil
}
