package signaling

import (
	"time"

	"example.com/oxc/internal/wire"
	"example.com/oxc/rwa"
)

func relMessage() *wire.Message { return &wire.Message{Body: &wire.Message_Rel{Rel: &wire.Empty{}}} }

// onRelease takes a REL.
func (m *Machine) onRelease(from rwa.NodeID, k key) {
	switch l := m.legs[k]; {
	case l == nil && m.recovery == nil:
		m.sendReleased(from, k)
	case l != nil && l.upstream == from:
		m.release(l)
	}
}

func (m *Machine) sendReleased(to rwa.NodeID, k key) {
	m.send(to, k, &wire.Message{Body: &wire.Message_Released{Released: &wire.Empty{}}})
}

// release passes REL on and clears the devices, all at once. The leg keeps its
// resources and its record until both are confirmed.
func (m *Machine) release(l *leg) {
	if l.releasing || l.gone {
		return
	}
	l.releasing, l.unsaved = true, l.committed
	l.releasedAt, l.deadline = m.now, m.now.Add(lease)
	m.watch(l)
	for _, b := range l.branches {
		m.nudge(b)
	}
	m.sync(l.program)
	m.progress(l)
}

func (m *Machine) onReleased(b *branch) {
	if b.leg.releasing {
		b.released = true
		m.progress(b.leg)
	}
}

// releaseIfClear ends a leg that nothing depends on any more. A leg that never
// committed need not wait for a dead neighbour, which will ask when it returns.
func (m *Machine) releaseIfClear(l *leg) {
	if l.writing || l.deleting || !m.isClear(l) || !l.all(func(b *branch) bool { return b.released || !l.committed && !m.peers[b.to] }) {
		return
	}
	l.deleting = true
	if l.stored {
		m.deleteLeg(l, 0)
	} else {
		m.finishRelease(l)
	}
}

// deleteLeg removes the record before anything is freed, so that the store never has two owners of one resource.
func (m *Machine) deleteLeg(l *leg, pause time.Duration) {
	m.write(legKey(l.key), nil, func(err error) {
		if err != nil {
			pause = longer(pause)
			m.after(pause, func() { m.deleteLeg(l, pause) })
			return
		}
		m.finishRelease(l)
	})
}

func (m *Machine) finishRelease(l *leg) {
	m.forget(l)
	switch {
	case l.atSource():
		m.onLegGone(l)
	case l.releasing:
		m.sendReleased(l.upstream, l.key)
	}
}
