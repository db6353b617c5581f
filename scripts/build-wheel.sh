#!/usr/bin/env bash
# Builds dist/haltere-*.whl with the libraries that it needs inside. It installs without a compiler
# wherever Python has this version and the C library is no older than here.
source "$(dirname "$0")/common.sh"

install_debian_packages scripts/debian-packages.txt <(printf '%s\n' python3-dev python3-venv)
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/tools"
PATH=$work/tools/bin:$PATH
pip install --quiet --disable-pip-version-check auditwheel patchelf
# Debian's OpenCV links X11 and OpenGL. auditwheel expects those on every system, and a server has neither.
sed -i -E 's/"lib(X11|Xext|Xrender|GL)\.so\.[0-9]+"/"libm.so.6"/g' \
  "$work"/tools/lib/python3*/site-packages/auditwheel/policy/manylinux-policy.json
CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs) pip wheel --disable-pip-version-check --no-deps --wheel-dir "$work" .
auditwheel repair --wheel-dir dist "$work"/haltere-*.whl
