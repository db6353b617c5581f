#!/usr/bin/env bash
# Installs what is missing, builds build/haltere, and runs it on a short simulated flight.
source "$(dirname "$0")/common.sh"

echo "1 of 3: installing what is missing"
install_debian_packages scripts/debian-packages.txt
echo "2 of 3: building build/haltere, which takes about five minutes on two cores"
build_release OFF haltere

echo "3 of 3: simulating a flight, and running it"
rm -rf build/demo
(
  set -x
  build/haltere simulate --out build/demo/flight output=images duration_s=10
  build/haltere run build/demo/flight --out build/demo/result
)
echo "Open the report in a browser: $PWD/build/demo/result/report.html"
