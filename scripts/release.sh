#!/usr/bin/env bash
# Builds the release archives and Python wheels, for this machine's platform and for Windows, and prints their paths.
#
#   scripts/release.sh [--no-windows] [DIR]     DIR defaults to target/dist
#
# The Windows build needs Debian. Publish all the files together: docs/licences.md says why the program must not go out
# without its source.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
with_windows=true
[ "${1:-}" != --no-windows ] || { with_windows=false && shift; }
mkdir -p "${1:-$project/target/dist}"
dist=$(realpath "${1:-$project/target/dist}")
cd "$project"

cargo build --release --locked >&2
wdp=${CARGO_TARGET_DIR:-target}/release/wdp
version=$("$wdp" --version | cut -d' ' -f2)
host=$(rustc -vV | sed -n 's/^host: //p')
source=wdp-$version-source
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/$source"

# gather PLATFORM PROGRAM
gather() {
    local folder=$stage/wdp-$version-$1
    mkdir "$folder"
    cp -R "$2" README.md LICENSE-MIT LICENSE-APACHE docs samples templates "$folder"
    python3 scripts/third_party.py "$1" "$folder/THIRD-PARTY-LICENCES.txt" "$stage/$source/third-party"
}

gather "$host" "$wdp"
tar -czf "$dist/wdp-$version-$host.tar.gz" -C "$stage" "wdp-$version-$host"
echo "$dist/wdp-$version-$host.tar.gz"
python3 scripts/make_wheel.py "$stage/wdp-$version-$host" "$version" "$dist"

if $with_windows; then
    source scripts/windows-tools.sh
    windows_cargo build --locked >&2
    gather $windows_target "$windows_folder/$windows_target/release/wdp.exe"
    name=wdp-$version-$windows_target
    # MinGW's runtime is linked in too.
    cat /usr/share/doc/mingw-w64-common/copyright >>"$stage/$name/THIRD-PARTY-LICENCES.txt"
    (cd "$stage" && python3 -m zipfile --create "$dist/$name.zip" "$name")
    echo "$dist/$name.zip"
    python3 scripts/make_wheel.py "$stage/$name" "$version" "$dist"
fi

git ls-files -z | tar --null -T - -cf - | tar -xf - -C "$stage/$source"
tar -czf "$dist/$source.tar.gz" -C "$stage" "$source"
echo "$dist/$source.tar.gz"
