#!/usr/bin/env bash
# Checks that wdp routes a cabin outside the checkout, from a release archive, from a wheel and after `cargo install --git`.
#
#   scripts/check-install.sh [archive|install]     both by default
#
# Both builds share the checkout's target folder, so that CBC is not compiled again.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
target=$(realpath -m "${CARGO_TARGET_DIR:-$project/target}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

route() {
    local wdp=$1 cabin=$2
    rm -rf out
    "$wdp" import "$cabin/cabin.stl" "$cabin/diagram.xml" --export pipespec,glb,html,pcf,ifc,step,bom,iso,spools --quiet
    "$wdp" verify "$cabin/cabin.stl" "$cabin/diagram.xml" out/layout.pipespec.xml --quiet
    test -s out/report.html
}

if [ "${1:-archive}" = archive ]; then
    archives=$("$project/scripts/release.sh" --no-windows dist)
    mkdir unpacked
    tar -xzf "$(head -n 1 <<<"$archives")" -C unpacked --strip-components=1
    grep -q 'Eclipse Public License' unpacked/THIRD-PARTY-LICENCES.txt
    route unpacked/wdp unpacked/samples/small-cabin
    python3 -m venv fresh
    fresh/bin/pip install --quiet --disable-pip-version-check --no-index dist/*.whl
    route fresh/bin/wdp unpacked/samples/small-cabin
    echo "the release archive and the wheel route a cabin"
fi

if [ "${1:-install}" = install ]; then
    # A repository of the tracked files as they are now, which a shallow or detached checkout could not serve.
    mkdir repository
    (cd "$project" && git ls-files -z | tar --null -T - -cf -) | tar -xf - -C repository
    git -C repository init --quiet
    git -C repository add --all
    git -C repository -c user.name=wdp -c user.email=wdp@example.invalid commit --quiet --no-verify --message=Check
    # Cargo builds in the target folder, so it would leave its own build in the place of the checkout's.
    [ ! -e "$target/release/wdp" ] || cp -p "$target/release/wdp" checkout-wdp
    cargo install --quiet --locked --git "file://$scratch/repository" --root installed --target-dir "$target" wdp
    [ ! -e checkout-wdp ] || mv -f checkout-wdp "$target/release/wdp"
    mv repository/samples/small-cabin cabin
    rm -rf repository
    route installed/bin/wdp cabin
    echo "cargo install --git gives a wdp that routes a cabin"
fi
