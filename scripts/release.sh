#!/usr/bin/env bash
# Makes dist/sphs-VERSION-ARCH.tar.gz: the program, examples, job scripts, manual and licences.
# usage: scripts/release.sh [BINARY]     (one that was built from this checkout; default: build it)
set -euo pipefail
binary=${1:+$(realpath -- "$1")}
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if [[ -z $binary ]]; then
    cargo build --release --locked --package sphs-driver
    binary=${CARGO_TARGET_DIR:-target}/release/sphs-driver
fi
version=$("$binary" --version)
name=sphs-${version##* }-$(uname -m)
stage=$(mktemp --directory)
trap 'rm -rf "$stage"' EXIT

install -D "$binary" "$stage/$name/bin/sphs-driver"
strip --strip-debug "$stage/$name/bin/sphs-driver"
shopt -s nullglob
cp --recursive --parents ./*.md LICENSE requirements.txt docs jobscripts params \
    scripts/{compare,scaling}.py scripts/studies/*.py "$stage/$name"
scripts/notices.sh >"$stage/$name/THIRD-PARTY-NOTICES.txt"
{
    echo "bin/sphs-driver needs these libraries, and $(getconf GNU_LIBC_VERSION) or later:"
    readelf --dynamic "$binary" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p'
} | tee "$stage/$name/LIBRARIES.txt"

mkdir -p dist
tar --create --gzip --file "dist/$name.tar.gz" --directory "$stage" --owner=0 --group=0 --sort=name "$name"
(cd dist && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "wrote dist/$name.tar.gz"
