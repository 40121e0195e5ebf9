# Sourced from the project's root. Installs the readers that check wdp's exports under target/tools, once.
tools=$PWD/target/tools/exports
export NODE_PATH=$tools/node_modules PYTHONDONTWRITEBYTECODE=1
mkdir -p "$tools"

if ! cmp -s scripts/exports/requirements.txt "$tools/requirements.txt"; then
    python3 -m venv "$tools/python"
    "$tools/python/bin/pip" install --quiet --disable-pip-version-check --no-compile -r scripts/exports/requirements.txt
    cp scripts/exports/requirements.txt "$tools/"
fi
if ! cmp -s scripts/exports/package.json "$tools/installed.json"; then
    cp scripts/exports/package.json "$tools/"
    npm install --prefix "$tools" --silent --no-audit --no-fund
    cp scripts/exports/package.json "$tools/installed.json"
fi

find_browser() { command -v chromium || command -v chromium-browser || command -v google-chrome; }
if [ -z "${CHROMIUM:-}" ] && ! find_browser >/dev/null; then
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "error: install Chromium, or set CHROMIUM to its path" >&2
        exit 2
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation libgl1 >/dev/null
fi
export CHROMIUM=${CHROMIUM:-$(find_browser)}
