#!/usr/bin/env bash
# Checks every export with readers that share no code with wdp, and type-checks the report's script.
#
#   scripts/check-exports.sh [WDP]     WDP defaults to target/release/wdp
#
# It routes ../shared/cabins, or samples/ where those are absent; CABINS names another folder of cabins.
# The shop's files are also checked on the other samples, and on ../shared/ships if it is there.
# The outputs and screenshots stay in target/export-check.
set -euo pipefail
wdp=$(realpath "${1:-$(dirname "$0")/../target/release/wdp}")
cd "$(dirname "$0")/.."
source scripts/export-tools.sh

tsc=("$tools/node_modules/.bin/tsc" --allowJs --checkJs --strict --noEmit --skipLibCheck --target es2022)
"${tsc[@]}" --lib es2022,dom,dom.iterable templates/report/*.js
"${tsc[@]}" --module node16 --baseUrl "$NODE_PATH" --typeRoots "$NODE_PATH/@types" --types node scripts/exports/*.js
"$tools/python/bin/mypy" --strict --ignore-missing-imports --cache-dir "$tools/mypy" scripts/exports

cabins=${CABINS:-../shared/cabins}
[ -d "$cabins" ] || cabins=samples
rm -rf target/export-check
shopt -s nullglob
"$tools/python/bin/python" scripts/exports/check.py "$wdp" "$cabins" target/export-check \
    samples/{cabin-1,small-cabin,wet-unit}/diagram.xml ../shared/ships/*/diagram.xml ../shared/ships/*/version-1/diagram.xml
