package linkstate

import "time"

// Limiter allows one act each Interval, and Burst more after a quiet spell.
type Limiter struct {
	Interval time.Duration
	Burst    int

	paidUntil time.Time
}

// Next returns the time from which another act is allowed.
func (l *Limiter) Next() time.Time {
	return l.paidUntil.Add(-time.Duration(l.Burst) * l.Interval)
}

// Spend records an act. One that came too early delays later ones no further.
func (l *Limiter) Spend(now time.Time) {
	if now.Before(l.Next()) {
		return
	}
	if l.paidUntil.Before(now) {
		l.paidUntil = now
	}
	l.paidUntil = l.paidUntil.Add(l.Interval)
}
