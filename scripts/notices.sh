#!/usr/bin/env bash
# Prints the licences of all that is compiled into sphs-driver, to go with any copy of the binary.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

heading() { printf '\n\n======== %s\n\n' "$*"; }

host=$(rustc -vV | sed -n 's/^host: //p')
manifests=$(cargo metadata --locked --format-version 1 --filter-platform "$host" |
    grep -o '"manifest_path":"[^"]*"' | cut -d '"' -f 4)
crates=$(cargo tree --locked --package sphs-driver --edges normal,no-proc-macro --prefix none --no-dedupe \
    --format '{p} {l}; {r}' | grep -v '^sphs-' | sort --unique)

echo "sphs-driver contains the works below. MPI and HDF5 are not among them: it loads the system's."
heading "The font DejaVu Sans"
cat licenses/DejaVu.txt
heading "The standard library of $(rustc --version): MIT OR Apache-2.0; https://github.com/rust-lang/rust"
echo "Used under the Apache License 2.0, whose text is below."

while read -r name version terms; do
    heading "$name $version: $terms"
    manifest=$(grep -F -e "/$name-${version#v}/Cargo.toml" -e "/$name/Cargo.toml" <<<"$manifests" | head -n 1)
    mapfile -t files < <(find "${manifest%/*}" -maxdepth 1 -type f \
        \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'copyright*' -o -iname 'notice*' \) | sort)
    if ((${#files[@]} > 0)); then
        cat "${files[@]}"
    elif [[ $terms == *"OR Apache-2.0"* || $terms == Apache-2.0[\;\ ]* ]]; then
        echo "Used under the Apache License 2.0, whose text is above."
    else
        echo "error: the crate $name has no licence file; add its terms to $0" >&2
        exit 1
    fi
done <<<"$crates"
