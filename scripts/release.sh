#!/usr/bin/env bash
# Builds the release archives for this machine's platform, and prints their paths.
#
#   scripts/release.sh [DIR]     DIR defaults to target/dist
#
# Publish the two together: docs/licences.md says why the program must not go out without its source.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
mkdir -p "${1:-$project/target/dist}"
dist=$(realpath "${1:-$project/target/dist}")
cd "$project"

cargo build --release --locked >&2
wdp=${CARGO_TARGET_DIR:-target}/release/wdp
version=$("$wdp" --version | cut -d' ' -f2)
platform=$(rustc -vV | sed -n 's/^host: //p')
program=wdp-$version-$platform
source=wdp-$version-source

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/$program" "$stage/$source"
cp -R "$wdp" README.md LICENSE-MIT LICENSE-APACHE docs samples templates "$stage/$program"
git ls-files -z | tar --null -T - -cf - | tar -xf - -C "$stage/$source"
python3 scripts/third_party.py "$platform" "$stage/$program/THIRD-PARTY-LICENCES.txt" "$stage/$source/third-party"

for name in "$program" "$source"; do
    tar -czf "$dist/$name.tar.gz" -C "$stage" "$name"
    echo "$dist/$name.tar.gz"
done
