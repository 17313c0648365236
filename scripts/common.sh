# shellcheck shell=bash
# Set-up that the scripts share. They run from the top of the checkout, and keep what they fetch in .tools.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Each argument is PROGRAM:PACKAGE. Installs the Debian packages whose programs are missing.
need() {
    local missing=() pair
    for pair in "$@"; do
        type -P "${pair%%:*}" >/dev/null || missing+=("${pair##*:}")
    done
    [ "${#missing[@]}" = 0 ] || install_packages "${missing[@]}"
}

install_packages() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Installs a file of requirements into a private Python environment, and puts that on the PATH.
need_python() {
    need python3:python3
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    [ -x .tools/python/bin/pip ] || python3 -m venv .tools/python
    .tools/python/bin/pip install --quiet --disable-pip-version-check --requirement "$1"
    PATH="$PWD/.tools/python/bin:$PATH"
}
