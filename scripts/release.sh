#!/usr/bin/env bash
# Builds the release archives and their checksums. Usage: scripts/release.sh VERSION [FOLDER]
set -euo pipefail
version=${1:?usage: scripts/release.sh VERSION [FOLDER]}
cd "$(dirname "$0")/.."
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for system in linux darwin windows; do
  for processor in amd64 arm64; do
    name=epidyn-$version-$system-$processor
    mkdir "$stage/$name"
    cp -R README.md LICENSE docs "$stage/$name"
    CGO_ENABLED=0 GOOS=$system GOARCH=$processor go build -trimpath -o "$stage/$name/" \
      -ldflags "-s -w -X github.com/epidyn/epidyn/internal/version.release=$version" ./cmd/epidyn
    if [ "$system" = windows ]; then
      archives+=("$name.zip")
      (cd "$stage" && zip -qr "$name.zip" "$name")
    else
      archives+=("$name.tar.gz")
      tar -C "$stage" -czf "$stage/$name.tar.gz" "$name"
    fi
  done
done

cd "$stage"
shasum -a 256 "${archives[@]}" >"epidyn-$version.sha256"
mv "${archives[@]}" "epidyn-$version.sha256" "$out"
echo "Wrote ${#archives[@]} archives to $out"
