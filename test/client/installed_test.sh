#!/usr/bin/env bash
# Usage: installed_test.sh BUILD
# Installs a build into an empty prefix, and there builds and runs the examples and the client.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/first place" >/dev/null
cd "$work"
mv "first place" prefix
PATH=$work/prefix/bin:$PATH

# With the machine's widest vectors, which must not change the layout of the library's types.
build() {
  CXXFLAGS="${CXXFLAGS-} -march=native" cmake -S "$1" -B "$2" -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix"
  cmake --build "$2" --parallel 1
}
build "$here/project" client
build prefix/share/doc/haltere/examples examples

haltere simulate --out flight output=images duration_s=4 frame_rate_hz=10
haltere run flight --out result --config prefix/share/haltere/config/default.yaml
client/client_1_0 flight result

haltere simulate --out tracks duration_s=10
truth=tracks/mav0/state_groundtruth_estimate0/data.csv

examples/stream tracks filter >stream.tum
haltere eval stream.tum $truth | tee stream.txt
awk '/^Poses/ { poses = $2 } /^ATE position/ { ate = $4 } END { exit !(poses > 1500 && ate < 0.05) }' stream.txt

# An altimeter that shows a false climb of 1 cm/s must pull the height up by several centimetres.
final_height() {
  awk -F, -v rate="$1" '!/^#/ { print $1, $4 + rate * NR / 200 }' $truth >heights.txt
  examples/custom_factor tracks heights.txt | tail -1 | cut -d' ' -f2
}
true_m=$(final_height 0)
pulled_m=$(final_height 0.01)
echo "final height: $true_m m, and $pulled_m m with a drifting altimeter"
awk -v a="$true_m" -v b="$pulled_m" 'BEGIN { exit !(b - a > 0.02) }'

# A barometer that reads 430 m above the truth: its bias and the last height must add up to its last reading.
awk -F, '!/^#/ && NR % 20 == 2 { print $1, $4 + 430 }' $truth >heights.txt
for backend in window filter; do
  examples/barometer tracks heights.txt $backend | tee barometer.txt
  awk -v last="$(tail -1 $truth | cut -d, -f4)" '{ exit !(($2 + $6 - 430 - last) ^ 2 < 0.03 ^ 2 && $8 < 0.1) }' barometer.txt
done
