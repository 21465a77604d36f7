// Package version tells which build of epidyn is running.
package version

import "runtime/debug"

// release is set by the linker in a release archive.
var release string

// String returns the release, or the version that the Go tool recorded, or "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/epidyn/epidyn" && len(info.Main.Version) > 0 && info.Main.Version[0] == 'v' {
		return info.Main.Version
	}
	return "devel"
}
