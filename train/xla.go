//go:build cgo && ((linux && amd64) || darwin)

package train

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gomlx/gomlx/backends"
	"github.com/gomlx/gomlx/backends/xla"
)

// openXLA loads an installed PJRT plugin. It never downloads one.
func openXLA(device string) (backends.Backend, error) {
	xla.EnableAutoInstall(false)
	isOurs := func(plugin string) bool { return strings.HasPrefix(plugin, device) }
	if !slices.ContainsFunc(xla.GetAvailablePlugins(), isOurs) {
		return nil, fmt.Errorf("no PJRT plugin for %s was found", device)
	}
	return xla.New(device)
}

// HasXLA says whether this build can load XLA plugins.
const HasXLA = true
