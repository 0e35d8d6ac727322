package directory

import "context"

// longWork is the number of people or rows from which a dry run is a long one.
const longWork = 2000

// pace keeps dry runs from crowding out edits and swipes. Long ones take turns, so that together they use
// one core. A short one, such as the page's before a block, never waits. A real edit has none.
type pace struct {
	ctx   context.Context
	turn  chan struct{} // full while a long one runs
	work  int
	holds bool
}

// spend comes before work on some people or rows. It fails once the caller has gone.
func (p *pace) spend(work int) error {
	if p == nil {
		return nil
	}
	if p.work += work; p.work >= longWork && !p.holds {
		select {
		case p.turn <- struct{}{}:
			p.holds = true
		case <-p.ctx.Done():
		}
	}
	return p.ctx.Err()
}

func (p *pace) end() {
	if p.holds {
		<-p.turn
	}
}
