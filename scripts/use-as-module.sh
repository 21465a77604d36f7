#!/usr/bin/env bash
# Checks the committed tree as users get it: a Go program in another module imports it through a local
# git URL, and the installed command does the main job in another folder.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

GOBIN=$scratch go -C "$repository" install ./cmd/epidyn
git init -q --bare "$scratch/epidyn.git"
git -C "$repository" push -q "$scratch/epidyn.git" HEAD:refs/heads/main
git -C "$scratch/epidyn.git" symbolic-ref HEAD refs/heads/main
cd "$scratch"
./epidyn analyze example:seir -o report.html >/dev/null
test -s report.html

export GOPRIVATE=github.com/epidyn GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1
export GIT_CONFIG_KEY_0="url.file://$scratch/epidyn.git.insteadOf" GIT_CONFIG_VALUE_0=https://github.com/epidyn/epidyn
cat >main.go <<'GO'
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/epidyn/epidyn"
)

func main() {
	m, err := epidyn.Load("example:sir")
	if err != nil {
		log.Fatal(err)
	}
	r0, err := m.R0(context.Background(), epidyn.R0Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r0.Formula, "=", r0.Value)
}
GO
go mod init example.com/user
go get "github.com/epidyn/epidyn@$(git -C "$repository" rev-parse HEAD)"
test "$(go run .)" = "beta/gamma = 2.5"
echo "Another module can use the package."
