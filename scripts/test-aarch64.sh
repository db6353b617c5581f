#!/usr/bin/env bash
# Usage, as root on Debian 12: scripts/test-aarch64.sh
# Cross-builds for 64-bit ARM into build-aarch64/, and runs the kernels' tests and a short flight
# under qemu-user. An emulator shows that the results are right, and says nothing of the speed.
source "$(dirname "$0")/common.sh"

install_debian_packages <(printf '%s\n' cmake g++-aarch64-linux-gnu mmdebstrap ninja-build qemu-user)
sysroot=$PWD/build-aarch64/sysroot
if [[ ! -d $sysroot ]]; then
  mkdir -p build-aarch64
  rm -rf "$sysroot.new"
  # Only unpacked, so that none of ARM's packages meets the host's.
  mmdebstrap --quiet --variant=extract --architectures=arm64 \
    --include=libblas-dev,liblapack-dev \
    --include="$(grep -hE '^(lib|nlohmann|zlib)' scripts/debian{,-test}-packages.txt | paste -sd,)" \
    bookworm "$sysroot.new"
  find "$sysroot.new"/{,usr/}lib -lname '/*' -printf "$sysroot.new%l\0%p\0" | xargs -0 -r -n2 ln -sfnr
  # Installing would have chosen these among their alternatives.
  (cd "$sysroot.new/usr/lib/aarch64-linux-gnu" && ln -sf blas/libblas.so* lapack/liblapack.so* .)
  # Some of Debian's CMake packages name libraries by their full paths.
  find "$sysroot.new/usr/lib" -name '*.cmake' -exec \
    sed -i -E "s#([\";:])(/usr/lib/aarch64-linux-gnu/)#\1$sysroot\2#g" {} +
  mv "$sysroot.new" "$sysroot"
fi

cmake --preset release -B build-aarch64 --toolchain "$PWD/cmake/aarch64.cmake" \
  -DCMAKE_SYSROOT="$sysroot" --log-level=WARNING
cmake --build build-aarch64 --parallel "$(build_jobs)" --target haltere {datasets,feature_tracker,graph}_test

on_arm() { qemu-aarch64 -L "$sysroot" "build-aarch64/$1" "${@:2}"; }
on_arm test/graph/graph_test --gtest_brief=1
on_arm test/datasets/datasets_test --gtest_brief=1 --gtest_filter='Image*'
on_arm test/feature_tracker/feature_tracker_test --gtest_brief=1 --gtest_filter='Pyramid.*:Corners.*:Flow.*:ReferencePatch.*'

work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
on_arm haltere simulate --out "$work/flight" output=images duration_s=4 frame_rate_hz=10
for backend in window filter; do
  on_arm haltere run "$work/flight" --out "$work/$backend" backend=$backend smooth=true |
    awk '/^(Causal|Smoothed) / { print; good += $3 < 0.03 } END { exit good != 2 }'
done
echo "The aarch64 build passes under emulation."
