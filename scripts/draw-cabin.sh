#!/usr/bin/env bash
# Routes samples/engine-room and saves a picture of its report as docs/images/engine-room.png.
#
#   scripts/draw-cabin.sh [WDP]     WDP defaults to target/release/wdp
set -euo pipefail
wdp=$(realpath "${1:-$(dirname "$0")/../target/release/wdp}")
cd "$(dirname "$0")/.."
source scripts/export-tools.sh

out=target/cabin-picture
"$wdp" import samples/engine-room/engine-room.step samples/engine-room/diagram.xml -o "$out"
node scripts/exports/picture.js "$out/report.html" "$out/report.png" --hide zones,waypoints --from=-30,28 --wide --pipes --size 1400x860
mkdir -p docs/images
"$tools/python/bin/python" - "$out/report.png" docs/images/engine-room.png <<'PYTHON'
import sys
from PIL import Image
Image.open(sys.argv[1]).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(sys.argv[2], optimize=True)
PYTHON
