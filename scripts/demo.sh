#!/usr/bin/env bash
# Installs what is missing, builds build/haltere, and runs it on a short simulated flight.
source "$(dirname "$0")/common.sh"

install_debian_packages scripts/debian-packages.txt
build_release OFF haltere

rm -rf build/demo
set -x
build/haltere simulate --out build/demo/flight output=images duration_s=10
build/haltere run build/demo/flight --out build/demo/result
