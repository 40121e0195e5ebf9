#!/usr/bin/env bash
# Builds for Windows with MinGW, on Debian, and tests the result under wine. It is apart from .ci/run, as it compiles
# everything a second time.
#
#   scripts/check-windows.sh [tests|release]     both by default
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/windows-tools.sh
export WINEPREFIX=$windows_folder/wine WINEDEBUG=-all LANG=C.UTF-8
scratch=$(mktemp -d)
trap 'wineserver --kill; rm -rf "$scratch"' EXIT

[ -d "$WINEPREFIX" ] || wineboot --init
# Rust's standard library asks this DLL for random numbers, and wine 8 lacks it.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$random" ] || x86_64-w64-mingw32-gcc-posix -shared -o "$random" -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }
C

if [ "${1:-tests}" = tests ]; then
    windows_cargo test --locked --tests --no-fail-fast
fi

if [ "${1:-release}" = release ]; then
    scripts/release.sh "$scratch"
    samples=$PWD/samples
    cd "$scratch"
    tar -xzf wdp-*-linux-*.tar.gz
    python3 -m zipfile --extract wdp-*.zip .
    python3 -m zipfile --extract wdp-*-win_amd64.whl wheel
    cmp wheel/*/scripts/wdp.exe wdp-*-windows-gnu/wdp.exe
    if x86_64-w64-mingw32-objdump -p wdp-*-windows-gnu/wdp.exe | grep 'DLL Name: lib'; then
        echo "error: wdp.exe needs a DLL that Windows lacks" >&2
        exit 1
    fi
    cp -r "$samples/cabin-1" "$samples/pump-room" .
    # Above effort 1, CBC chooses among the cabin's routes.
    for job in "cabin-1/cabin.step cabin-1/diagram.xml --effort 2" "pump-room/pump-room.step pump-room/diagram.xml"; do
        wdp-*-linux-*/wdp import $job --json --quiet -o linux >linux.json
        wine wdp-*-windows-gnu/wdp.exe import $job --json --quiet -o windows >windows.json
        cmp linux/layout.pipespec.xml windows/layout.pipespec.xml
        diff <(grep '"cbc' linux.json) <(grep '"cbc' windows.json)
        echo "the same pipe spec on Linux and under wine: $job" $(grep '"cbc' windows.json)
    done
fi
