package signaling

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/oxc/drivers"
)

// Setting is one thing that a device holds for a lightpath: a cross-connect,
// or, if Laser is set, the tuning of the converter or client laser on that port.
type Setting struct {
	CrossConnect drivers.CrossConnect
	Laser        string
	Tuning       drivers.Tuning
}

func (s Setting) String() string {
	if s.Laser != "" {
		return fmt.Sprintf("laser %s at %s", s.Laser, s.Tuning.Out.Centre)
	}
	return s.CrossConnect.String()
}

// Job is a change to the devices. Removing a laser's setting darkens it,
// unless the job adds another for it. Client lasers go dark first and are lit last.
type Job struct {
	Number      uint64
	Remove, Add []Setting
}

// devices is what the machine knows of its hardware.
type devices struct {
	jobs    map[uint64]*runningJob
	lastJob uint64
	// troubled programs have a setting that the devices have lost or refuse.
	troubled map[string]*program
	// touched holds, during an observation, the settings that jobs may have changed under it.
	touched               map[Setting]bool
	foreign               []drivers.Entry
	observed, followingUp bool
}

type runningJob struct {
	Job
	program *program
	// unseen tells that an observation could not judge the job's settings. What
	// prompted it may have undone them, so one more follows the job.
	unseen bool
}

// program brings the devices in line with all the legs of one lightpath, one job at a time.
type program struct {
	id   string
	legs []*leg
	// placed holds what the devices may have for the lightpath.
	placed  []*placement
	running bool
	pause   time.Duration
	// resting tells that a job has failed and a timer will try again.
	resting bool
}

type placement struct {
	Setting
	// sure tells that the device was last seen to hold the setting.
	sure bool
	// unread settings come from the store. They are not written until the device has been seen to lack them.
	unread bool
	// A failed addition or removal is not tried again before the program's next retry.
	addFailed, removeFailed bool
	// trouble is the reason of a Fault, or empty.
	trouble string
}

// The reasons of a Fault.
const (
	faultMissing   = "missing"
	faultDisplaced = "displaced"
	faultSwitching = "switching"
	faultNoPath    = "no-path"
)

func (m *Machine) programOf(id string) *program {
	p := m.programs[id]
	if p == nil {
		p = &program{id: id}
		m.programs[id] = p
	}
	return p
}

func (m *Machine) leaveProgram(l *leg) {
	p := l.program
	p.legs = slices.DeleteFunc(p.legs, func(other *leg) bool { return other == l })
	m.sync(p)
}

func (p *program) find(s Setting) *placement {
	for _, placed := range p.placed {
		if placed.Setting == s {
			return placed
		}
	}
	return nil
}

func (m *Machine) wantedBy(p *program) (all []Setting) {
	for _, l := range p.legs {
		all = append(all, m.wanted(l)...)
	}
	return all
}

// sync starts the job that a program needs, if any, and lets its legs move on.
func (m *Machine) sync(p *program) {
	if !p.running && m.recovery == nil {
		m.startJob(p)
	}
	m.noteTrouble(p)
	for _, l := range slices.Clone(p.legs) {
		m.progress(l)
	}
	if len(p.legs) == 0 && len(p.placed) == 0 && m.programs[p.id] == p {
		delete(m.programs, p.id)
	}
}

func (m *Machine) startJob(p *program) {
	var job Job
	wanted := m.wantedBy(p)
	for _, placed := range p.placed {
		if !slices.Contains(wanted, placed.Setting) && !placed.removeFailed {
			placed.sure, placed.unread, placed.addFailed = false, false, false
			job.Remove = append(job.Remove, placed.Setting)
		}
	}
	for _, s := range wanted {
		placed := p.find(s)
		if placed == nil {
			placed = &placement{Setting: s}
			p.placed = append(p.placed, placed)
		}
		// Removing a laser's other tuning would darken it.
		retuned := s.Laser != "" && slices.ContainsFunc(job.Remove, func(old Setting) bool { return old.Laser == s.Laser })
		if (retuned || !placed.sure && !placed.unread && !placed.addFailed) && !slices.Contains(job.Add, s) {
			placed.removeFailed = false
			job.Add = append(job.Add, s)
		}
	}
	if job.Remove == nil && job.Add == nil {
		return
	}
	m.devices.lastJob++
	job.Number, p.running = m.devices.lastJob, true
	m.devices.jobs[job.Number] = &runningJob{Job: job, program: p}
	m.devices.touch(job)
	m.out.Jobs = append(m.out.Jobs, job)
}

// Switched reports a finished job, with the cause for each setting that was not read back as asked.
func (m *Machine) Switched(number uint64, failures map[Setting]error) {
	job := m.devices.jobs[number]
	delete(m.devices.jobs, number)
	if job.unseen {
		m.out.Observe, m.devices.followingUp = true, true
	}
	p := job.program
	p.running = false
	p.placed = slices.DeleteFunc(p.placed, func(placed *placement) bool {
		if !slices.Contains(job.Remove, placed.Setting) {
			return false
		}
		placed.removeFailed = failures[placed.Setting] != nil
		return !placed.removeFailed
	})
	for _, s := range job.Add {
		if err := failures[s]; err != nil {
			m.onAddFailed(p, s, err)
		} else {
			*p.find(s) = placement{Setting: s, sure: true}
		}
	}
	if len(failures) == 0 {
		p.pause = 0
	} else {
		m.retryLater(p)
	}
	m.sync(p)
}

// onAddFailed fails the legs that still wait for a setting. For a confirmed one it is a fault to report.
func (m *Machine) onAddFailed(p *program, s Setting, err error) {
	occupied := errors.Is(err, drivers.ErrOccupied)
	placed := p.find(s)
	placed.sure, placed.unread, placed.addFailed = false, false, true
	if !occupied && placed.trouble == "" {
		placed.trouble = faultMissing
	} else if occupied && placed.trouble != faultDisplaced {
		placed.trouble, m.out.Observe = faultDisplaced, true
	}
	for _, l := range slices.Clone(p.legs) {
		if slices.Contains(m.wanted(l), s) && !l.confirmed {
			nack := m.newNack(reasonDevice, 0, l, "%s could not set %s: %v", m.name, s, err)
			nack.Contended = occupied
			m.fail(l, nack)
		}
	}
}

func (m *Machine) retryLater(p *program) {
	if p.resting {
		return
	}
	p.resting, p.pause = true, longer(p.pause)
	m.after(p.pause, func() {
		p.resting = false
		m.retry(p)
	})
}

func (m *Machine) retry(p *program) {
	for _, placed := range p.placed {
		placed.addFailed, placed.removeFailed = false, false
	}
	m.sync(p)
}

// noteTrouble keeps the node's advert in step with a program's trouble.
func (m *Machine) noteTrouble(p *program) {
	troubled := slices.ContainsFunc(p.placed, func(placed *placement) bool { return placed.trouble != "" })
	if troubled {
		m.devices.troubled[p.id] = p
	} else if m.devices.troubled[p.id] == p {
		delete(m.devices.troubled, p.id)
	} else {
		return
	}
	m.adverts.stale, m.adverts.alarming = true, true
}

// isSet tells whether the devices hold all that a leg wants.
func (m *Machine) isSet(l *leg) bool {
	return !slices.ContainsFunc(m.wanted(l), func(s Setting) bool {
		placed := l.program.find(s)
		return placed == nil || !placed.sure
	}) && (!l.atEnd() || !l.active() || m.othersClear(l))
}

// othersClear tells whether the other paths of a lightpath have let go of its client port.
func (m *Machine) othersClear(l *leg) bool {
	return !slices.ContainsFunc(l.program.legs, func(other *leg) bool {
		return other.alternativeTo(l) && other.committed && other.atEnd() && m.lingers(other.program, m.endSettings(other))
	})
}

// isClear tells whether the devices hold nothing for a leg that no other leg wants.
func (m *Machine) isClear(l *leg) bool {
	return !l.committed || !m.lingers(l.program, m.settings(l))
}

func (m *Machine) lingers(p *program, settings []Setting) bool {
	wanted := m.wantedBy(p)
	return slices.ContainsFunc(settings, func(s Setting) bool { return p.find(s) != nil && !slices.Contains(wanted, s) })
}
