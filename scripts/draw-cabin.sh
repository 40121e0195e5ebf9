#!/usr/bin/env bash
# Routes samples/cabin-1 and saves a picture of its report as docs/images/cabin-1.png.
#
#   scripts/draw-cabin.sh [WDP]     WDP defaults to target/release/wdp
set -euo pipefail
wdp=$(realpath "${1:-$(dirname "$0")/../target/release/wdp}")
cd "$(dirname "$0")/.."
source scripts/export-tools.sh

out=target/cabin-picture
"$wdp" import samples/cabin-1/cabin.step samples/cabin-1/diagram.xml -o "$out"
node scripts/exports/picture.js "$out/report.html" "$out/report.png"
mkdir -p docs/images
"$tools/python/bin/python" - "$out/report.png" docs/images/cabin-1.png <<'PYTHON'
import sys
from PIL import Image
Image.open(sys.argv[1]).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(sys.argv[2], optimize=True)
PYTHON
