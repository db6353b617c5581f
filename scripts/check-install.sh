#!/usr/bin/env bash
# Usage: scripts/check-install.sh [prefix|deb|fetch|pip|wheel|git]...
# Installs by each route, by default all, into an empty place outside the checkout, and runs a
# sequence there. `fetch` and `git` take the last commit. Most routes compile the library anew.
source "$(dirname "$0")/common.sh"

checkout=$PWD
routes=("$@")
((${#routes[@]} > 0)) || routes=(prefix deb fetch pip wheel git)
install_test_tools
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(build_jobs)}
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
build_release ON haltere haltere_library haltere_python

run_sequence() {
  "$1" simulate --out flight output=images duration_s=4 frame_rate_hz=10
  "$1" run flight --out result
}

run_client() {
  cmake -S "$checkout/test/client/project" -B client -G Ninja "$1"
  cmake --build client
  client/client_1_0 flight result
}

# The bag is written by the tests' own helper, with the interpreter given.
import_bag() {
  PYTHONPATH=$checkout/test/python:$3 "$2" -B -c "
import pathlib, support
with support.Bag(pathlib.Path(), 'ros1') as bag: bag.add_imu('/imu', 1)"
  "$1" import-bag ./*.bag --out imported
}

use_prefix() {
  run_sequence "$1/bin/haltere"
  run_client -DCMAKE_PREFIX_PATH="$1"
  import_bag "$1/bin/haltere" python3 "$checkout/build/python"
}

use_pip() {
  python3 -m venv venv
  venv/bin/pip install --quiet --disable-pip-version-check "$1"
  run_sequence venv/bin/haltere
  venv/bin/python -c "
import haltere, numpy
assert (haltere.run('flight').position == numpy.loadtxt('result/trajectory.tum')[:, 1:4]).all()"
  import_bag venv/bin/haltere venv/bin/python ""
}

route_prefix() {
  cmake --install "$checkout/build" --prefix prefix
  use_prefix "$PWD/prefix"
}

route_deb() {
  cpack --config "$checkout/build/CPackConfig.cmake"
  apt-get install --simulate ./haltere_*.deb
  dpkg-deb --extract haltere_*.deb root
  use_prefix "$PWD/root/usr"
}

route_fetch() {
  run_sequence "$checkout/build/haltere"
  run_client -DHALTERE_GIT_URL="file://$checkout"
}

# These two share a build folder, and so their compiling.
route_pip() { SKBUILD_BUILD_DIR=$work/shared-build use_pip "$checkout"; }

route_wheel() {
  SKBUILD_BUILD_DIR=$work/shared-build pip wheel --quiet --disable-pip-version-check --no-deps "$checkout"
  use_pip ./haltere-*.whl
}

route_git() { use_pip "git+file://$checkout"; }

for route in "${routes[@]}"; do
  mkdir "$work/$route"
  (cd "$work/$route" && "route_$route")
  echo "Installing by the route '$route' works."
done
