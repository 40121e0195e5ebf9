#!/usr/bin/env bash
# Validates the project's diagrams and pipe specs, and those that wdp writes, against the XSDs in templates/.
#   scripts/check-schemas.sh [WDP]
set -euo pipefail
wdp=$(realpath "${1:-$(dirname "$0")/../target/release/wdp}")
cd "$(dirname "$0")/.."
tools=target/tools/schemas
[ -x $tools/bin/xmlschema-validate ] || {
    python3 -m venv $tools
    $tools/bin/pip install --quiet --disable-pip-version-check xmlschema==4.3.2
}
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

validate() {
    $tools/bin/xmlschema-validate -v --schema "templates/$1.xsd" "${@:2}"
}

# Exit 3 is a partial layout, whose explanations must validate too.
route() {
    "$wdp" import "${@:2}" --output "$out/$1" --export pipespec --quiet >/dev/null || [ $? = 3 ]
}

"$wdp" init "$out/starter.xml" >/dev/null
sed 's|<line |<obstacle id="tank" min="1400 2700 400" max="1700 3100 800"/>&|' "$out/starter.xml" >"$out/buried.xml"
route starter "$out/starter.xml"
route buried "$out/buried.xml"
route paper converters/tests/formats/version-1/diagram.xml --profile paper --effort 0
route yard converters/tests/formats/version-2/every-element.xml --effort 0
system=converters/tests/formats/every-system-part
"$wdp" export $system/diagram.xml $system/layout.pipespec.xml --output "$out/system" --export pipespec --quiet >/dev/null
"$wdp" init --from samples/pump-room/lines.csv --output "$out/listed.xml" >/dev/null
"$wdp" init --from converters/tests/formats/pcf/loop.pcf --output "$out/recovered.xml" >/dev/null 2>&1
for sample in samples/*/; do
    mapfile -t geometry < <(find "$sample" -name '*.step' -o -name '*.stl' -o -name '*.obj' | sort | head -n 1)
    route "$(basename "$sample")" "${geometry[@]}" "$sample/diagram.xml" --time-limit 20
done

validate diagram "$out"/{starter,buried,listed,recovered}.xml samples/*/diagram.xml converters/tests/formats/*/diagram.xml \
    converters/tests/formats/version-[23]/every-element.xml
validate pipe-spec "$out/existing.pipespec.xml" "$out"/*/layout.pipespec.xml converters/tests/formats/*/layout.pipespec.xml

# The validator must be able to fail.
sed 's/facing=/facin=/' "$out/starter.xml" >"$out/misspelt.xml"
if validate diagram "$out/misspelt.xml" >/dev/null 2>&1; then
    echo "the diagram's schema accepts a misspelt attribute" >&2
    exit 1
fi
