#!/usr/bin/env bash
# Installs what is missing, builds SPHS and runs the Kelvin-Helmholtz example into output/kh.
# Arguments go to sphs-driver. A second call goes on where the first stopped; --overwrite starts again.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/prerequisites.sh

check_rust
install_missing missing_for_build
check_hdf5

[[ " $* " == *" --overwrite "* || " $* " == *" --resume "* ]] || set -- --resume "$@"
cargo run --release --locked --package sphs-driver --bin sphs-driver -- params/kh.yaml "$@"
