package rack

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
)

// serialPlace returns the link for a device's pseudo-terminal or, on a system
// that has none, the address for its terminal server.
func (n *node) serialPlace(kind, port string) (link, listen string, err error) {
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		return "", "127.0.0.1:0", nil
	}
	// The count keeps names apart that a file system takes for the same.
	name := fmt.Sprintf("%d.%d-%s-%.60s", n.id+1, len(n.devices)+1, kind, url.PathEscape(n.entry.Name+"-"+port))
	dir := filepath.Join(n.rack.options.Dir, "serial")
	return filepath.Join(dir, name), "", os.MkdirAll(dir, 0o700)
}
