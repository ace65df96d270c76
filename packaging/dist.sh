#!/usr/bin/env bash
# Writes the archives, packages and checksums of a release to dist/. make dist runs it.
set -euo pipefail

rm -rf dist build/stage
mkdir -p dist build/stage/man
for page in man/*.1; do gzip -9n <"$page" >"build/stage/$page.gz"; done
GOBIN=$PWD/build "$GO" install github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0

for os in linux darwin windows; do
	for arch in amd64 arm64; do
		name=streamkit-$VERSION-${os/darwin/macos}-$arch
		folder=build/stage/$name
		mkdir -p "$folder/completions"
		CGO_ENABLED=0 GOOS=$os GOARCH=$arch "$GO" build -trimpath -ldflags=-s -o "$folder/" ./cmd/streamkit
		cp -R README.md docs examples man "$folder"
		cp build/streamkit.{bash,zsh,fish} "$folder/completions"
		if [ $os = windows ]; then
			(cd build/stage && zip -qr "../../dist/$name.zip" "$name")
		else
			tar -C build/stage --owner=0 --group=0 -czf "dist/$name.tar.gz" "$name"
		fi
		if [ $os = linux ]; then
			for packager in deb rpm; do
				ARCH=$arch FOLDER=$folder build/nfpm package --config packaging/nfpm.yaml --packager $packager --target dist/
			done
		fi
	done
done
(cd dist && sha256sum streamkit* >SHA256SUMS)
