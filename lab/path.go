package lab

import "path/filepath"

// Path resolves a path that the lab file gives.
func (l *Lab) Path(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(l.Dir, path)
}
