// Package examples embeds the example models and their claims in the program. Load one as
// "example:NAME" through package epidyn.
package examples

import "embed"

// Files holds NAME.epi for each example, and NAME.claims for those with claims.
//
//go:embed *.epi *.claims
var Files embed.FS
