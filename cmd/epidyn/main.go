// Command epidyn analyses epidemic models.
package main

import (
	"os"

	"github.com/epidyn/epidyn/internal/cli"
)

func main() { os.Exit(cli.Main()) }
