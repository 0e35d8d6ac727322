package door

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// sceneWait is how long a tag of the last run counts as lying on a reader that doesn't answer.
const sceneWait = 30 * time.Second

// Scene is what lies on a reader, and how its inputs stand. With it, a restart is no swipe and hides no
// lift. Its JSON is a part of the database's format.
type Scene struct {
	Tags   []restingTag  `json:"tags,omitempty"`
	Inputs device.PinSet `json:"inputs,omitempty"` // those whose level is known
	High   device.PinSet `json:"high,omitempty"`
}

type restingTag struct {
	Tag    credential.Credential `json:"tag"`
	Swipe  string                `json:"swipe"`
	Since  time.Time             `json:"since"`
	HeldMS int64                 `json:"held_ms"`
	Unsure bool                  `json:"unsure,omitempty"`
}

func (d *Door) sceneChanged() { d.newScene = true }

func (d *Door) saveScene() {
	if !d.newScene || d.did == 0 {
		return
	}
	scene := Scene{Tags: make([]restingTag, len(d.swipes.resting))}
	for i, p := range d.swipes.resting {
		scene.Tags[i] = restingTag{p.tag, p.about.Swipe, p.since, (p.last - p.first).Milliseconds(), !p.sure}
	}
	for _, p := range d.pins[1:] {
		scene.Inputs = scene.Inputs.With(p.n, p.input.told != device.Unknown)
		scene.High = scene.High.With(p.n, p.input.told == device.Yes)
	}
	d.newScene = false
	d.do(Remember{scene})
}

// Recall takes up the scene of the last run, before the first step.
func (d *Door) Recall(scene Scene, now Now) {
	for _, tag := range scene.Tags {
		held := time.Duration(tag.HeldMS) * time.Millisecond
		first := now.Mono - max(held, now.Wall.Sub(tag.Since))
		d.swipes.resting = append(d.swipes.resting, &presentation{
			tag: tag.Tag, since: tag.Since, first: first, last: first + held, quiet: now.Mono + sceneWait,
			about: api.Event{Swipe: tag.Swipe}, sure: !tag.Unsure, restored: true,
		})
	}
	for _, n := range scene.Inputs.List() {
		if d.pins[n].IsInput() {
			d.pins[n].input.told = device.Known(scene.High.Has(n))
		}
	}
}

// renameTags has the tags that lie on the reader follow the directory.
func (d *Door) renameTags() {
	for _, p := range d.swipes.resting {
		verdict := d.judge(p.tag)
		p.name(verdict)
		if swipe := p.about.Swipe; p.restored {
			p.about = d.about(verdict)
			p.about.Swipe = swipe
		}
	}
}

// name sets what a state shows of a tag. A state is retained, so it gives away no number.
func (p *presentation) name(verdict directory.Verdict) {
	public := func(text string) string {
		if verdict.Tag.AppearsIn(text) {
			return ""
		}
		return text
	}
	p.shown = api.Presence{Since: api.Time{Time: p.since}, Person: public(verdict.Person), PersonName: public(verdict.PersonName)}
}
