#!/usr/bin/env bash
# Saves a screenshot of a report. The first run installs a browser's driver under target/tools.
#
#   scripts/picture.sh REPORT.html PICTURE.png [OPTION...]
#
#   --from top|front|side|YAW,PITCH   where to look from, in degrees; write a negative yaw as --from=-30,20
#   --bare              hide the structure, obstacles and zones, and zoom to the pipes
#   --pipes             zoom to the pipes
#   --hide LAYER,...    structure, obstacles, through, hollow, zones, mains, holes, supports, unsupported, insulation,
#                       equipment, floors, labels, earlier
#   --show LAYER,...    flow, pockets, regions, or one of those, if it starts hidden
#   --only ID,...       pick out these branches, and zoom to them
#   --at X,Y,Z,REACH    zoom to a point
#   --section 'z<2500'  keep only this side of a plane
#   --tab NAME          open a table; --wide leaves the tables out
#   --size 1400x760
set -euo pipefail
here=$PWD
cd "$(dirname "$0")/.."
source scripts/export-tools.sh
script=$PWD/scripts/exports/picture.js
cd "$here"
exec node "$script" "$@"
