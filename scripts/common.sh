# Sourced by the other scripts. Leaves the shell at the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs whichever packages named in the given files are missing.
install_debian_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian: assuming that the equivalents of $* are installed." >&2
    return
  fi
  local package missing=() as_root=()
  for package in $(grep -hv '^#' "$@"); do
    # Ubuntu has it only as a snap. The report's tests skip without a browser.
    [[ $package == chromium ]] && grep -qx ID=ubuntu /etc/os-release && continue
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -x 'install ok installed' >/dev/null ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Run this as root, then try again: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# Installs all that the tests and linters need, and puts the Python tools on the PATH.
install_test_tools() {
  install_debian_packages scripts/debian-packages.txt scripts/debian-test-packages.txt
  if ! cmp --silent scripts/requirements.txt .venv/requirements.txt; then
    python3 -m venv .venv
    # Some of the pinned versions need Python 3.11. An older one takes the newest that it can.
    local relation='=='
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || relation='<='
    .venv/bin/pip install --quiet --disable-pip-version-check \
      $(grep -v '^#' scripts/requirements.txt | sed "s/==/$relation/")
    cp scripts/requirements.txt .venv/
  fi
  PATH=$PWD/.venv/bin:$PATH
}

# One compiler per core, but no more than fit in memory at 2 GB each.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemTotal/ { fit = int($2 / 2e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

# Builds into build/. The first argument is ON or OFF for the tests and the Python module; the
# others are the targets.
build_release() {
  cmake --preset release -DHALTERE_BUILD_TESTS="$1" -DHALTERE_BUILD_PYTHON="$1" \
    -DPython_EXECUTABLE="$PWD/.venv/bin/python" --log-level=WARNING --no-warn-unused-cli
  cmake --build build --parallel "$(build_jobs)" --target "${@:2}"
}
