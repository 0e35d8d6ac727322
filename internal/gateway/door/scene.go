package door

import (
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// sceneWait is how long a tag of the last run counts as lying on a reader that doesn't answer.
const sceneWait = 30 * time.Second

// Scene is how things stand at a reader. With it, a restart is no swipe, and hides no lift and no
// relock. It changes with events, and is stored with them. Its JSON is a part of the database's format.
type Scene struct {
	Tags []restingTag `json:"tags,omitempty"`
	stage
}

// stage is the part of a Scene that can be compared.
type stage struct {
	Inputs device.PinSet `json:"inputs,omitempty"` // those whose level is known
	High   device.PinSet `json:"high,omitempty"`
	// Active are the pins of a door or machine that the gateway has sent active, and not seen idle since.
	Active device.PinSet `json:"active,omitempty"`

	// These are as last published.
	Unlocked     bool `json:"unlocked,omitempty"`
	Held         bool `json:"held,omitempty"`
	RelockFailed bool `json:"relock_failed,omitempty"`
	Open         bool `json:"open,omitempty"`
	Forced       bool `json:"forced,omitempty"`

	// HeardS is how far into its session a machine was last heard, in steps of heardStep.
	HeardS int `json:"heard_s,omitempty"`
}

// Empty reports whether there is nothing to store.
func (s Scene) Empty() bool { return len(s.Tags) == 0 && s.stage == stage{} }

type restingTag struct {
	Tag    credential.Credential `json:"tag"`
	Swipe  string                `json:"swipe"`
	Since  time.Time             `json:"since"`
	HeldMS int64                 `json:"held_ms"`
	Unsure bool                  `json:"unsure,omitempty"`
}

func (d *Door) tagsChanged() { d.newTags = true }

func (d *Door) currentStage() stage {
	l, c := &d.lock, &d.contact
	s := stage{
		Unlocked: l.unlocked == device.Yes, Held: l.wasHeld, RelockFailed: l.relockFailed,
		Open: c.open == device.Yes || c.wasOpen, Forced: c.forced, HeardS: int(d.machine.heardFor.Seconds()),
	}
	for _, p := range d.pins[1:] {
		s.Inputs = s.Inputs.With(p.n, p.input.told != device.Unknown)
		s.High = s.High.With(p.n, p.input.told == device.Yes)
		s.Active = s.Active.With(p.n, p.mayBeActive && p.wiring().SwitchesLoad())
	}
	return s
}

func (d *Door) saveScene() {
	scene := Scene{stage: d.currentStage()}
	if d.did == 0 || (scene.stage == d.stage && !d.newTags) {
		return
	}
	scene.Tags = slices.Grow(scene.Tags, len(d.swipes.resting))
	for _, p := range d.swipes.resting {
		if !p.disowned {
			scene.Tags = append(scene.Tags, restingTag{p.tag, p.about.swipe, p.since, (p.last - p.first).Milliseconds(), !p.sure})
		}
	}
	d.stage, d.newTags = scene.stage, false
	d.do(Remember{scene})
}

// Recall takes up the scene of the last run, before the first step.
func (d *Door) Recall(scene Scene, now Now) {
	for _, tag := range scene.Tags {
		held := time.Duration(tag.HeldMS) * time.Millisecond
		first := now.Mono - max(held, now.Wall.Sub(tag.Since))
		d.swipes.resting = append(d.swipes.resting, &presentation{
			tag: tag.Tag, since: tag.Since, first: first, last: first + held, quiet: now.Mono + sceneWait,
			about: subject{swipe: tag.Swipe}, sure: !tag.Unsure, restored: true,
		})
		if held >= restedTime {
			d.machine.field.recall(tag.Tag, now.Mono)
		}
	}
	for _, p := range d.pins[1:] {
		if p.IsInput() && scene.Inputs.Has(p.n) {
			p.input.told = device.Known(scene.High.Has(p.n))
		}
		p.mayBeActive = p.mayBeActive || (scene.Active.Has(p.n) && p.wiring().SwitchesLoad())
	}
	if scene.Unlocked && d.anyPin(func(p *pin) bool { return p.wiring().Role == api.RoleStrike }) {
		d.lock.unlocked, d.lock.wasHeld, d.lock.cause = device.Yes, scene.Held, lockCause{cause: api.CauseRestart}
	}
	d.lock.relockFailed = scene.RelockFailed
	if d.settings.PinWith(api.RoleContact) != 0 {
		d.contact.wasOpen, d.contact.forced = scene.Open, scene.Forced
	}
	d.machine.heardFor = time.Duration(scene.HeardS) * time.Second
	d.stage, d.health.startedAt = scene.stage, now.Mono
}

// renameTags has the tags that lie on the reader follow the directory.
func (d *Door) renameTags() {
	for _, p := range d.swipes.resting {
		verdict := d.judge(p.tag)
		if disowned := verdict.Person == "" && (p.disowned || p.about.person != ""); disowned != p.disowned {
			p.disowned = disowned
			d.tagsChanged()
		}
		p.name(verdict)
		if swipe := p.about.swipe; p.restored {
			p.about = d.about(verdict)
			p.about.swipe = swipe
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
