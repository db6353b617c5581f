#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS [TARGET...]]
# Fuzzes the parsers, by default each of those in test/fuzz/ for ten minutes.
# Needs build/haltere for the seeds. The logs, and inputs that fail, are left in build-fuzz/.
source "$(dirname "$0")/common.sh"

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(table calibration image ply places import aids screening archive)
install_debian_packages scripts/debian-packages.txt scripts/debian-test-packages.txt scripts/debian-fuzz-packages.txt
cmake --preset fuzz --log-level=WARNING
cmake --build build-fuzz --parallel "$(build_jobs)" --target "${targets[@]/%/_fuzzer}"

make_seeds() {
  local flight=flight/mav0 file
  mkdir -p table calibration image ply places import aids screening archive
  ../../build/haltere simulate --out flight duration_s=2 stereo=true
  ../../build/haltere run flight --out result write_observations=true write_screening=true
  for file in $flight/{imu0/data,cam0/tracks}.csv result/{states.csv,trajectory.tum}; do
    head -5 "$file" >"table/${file//\//_}"
  done
  printf 'Title\r\nname;time [ms]\r\n"a.png";0,5\r\nb.png;50,5\r\n' | iconv -t UTF-16 >table/wide
  cp result/calibration.yaml calibration/
  cat $flight/cam0/sensor.yaml <(grep _ $flight/imu0/sensor.yaml | tail -4) >calibration/sensor.yaml
  printf '%%YAML:1.0\nCamera.fx:4\nCamera.fy: 4\nCamera.cx: 2\nCamera.cy: 2\nCamera.width: 4\nCamera.height: 4\nCamera.bf: 1\nTbc: {rows: 3, data: [1,0,0,0,0,1,0,0,0,0,1,0]}\nIMU.NoiseGyro: 1\n' >calibration/orb
  printf 'model_type: PINHOLE\nimage_width: 4\nimage_height: 4\nacc_n: 1\nprojection_parameters: {fx: 4, fy: 4, cx: 2, cy: 2}\ndistortion_parameters: {k1: 0, k2: 0, p1: 0, p2: 0}\n' >calibration/vins
  printf '{"value0": {"T_imu_cam": [{"px":0,"py":0,"pz":0,"qx":0,"qy":0,"qz":0,"qw":1}], "resolution": [[4,4]], "gyro_noise_std": 1, "intrinsics": [{"camera_type": "fov", "intrinsics": {"fx":4,"fy":4,"cx":2,"cy":2,"w":1}}]}}' >calibration/basalt
  printf 'width: 4\nheight: 4\nK: [4,0,2,0,4,2,0,0,1]\nD: [1,0,0,0,0,1,0,0]\n' >calibration/info
  printf '2011-09-26 13:02:25.964389445\n' >import/stamps
  seq -s ' ' 30 >import/oxts
  printf '%s: 1 0 0 0 1 0 0 0 1\n' R R_00 R_rect_00 K_00 >import/rig
  printf 'T: 0 0 0\nS_00: 6 2\nS_rect_00: 4 2\nP_rect_00: 7 0 2 1 0 7 1 0 0 0 1 0\n' >>import/rig
  printf 'time,x,y,z\n0.01,1,2,3\n0.02,1,2,3\n' >import/vectors
  ../../build/haltere simulate --out aided duration_s=2 motion=drive wheels.rate_hz=10 gnss.rate_hz=5
  for file in wheel0 gnss0; do
    { head -5 aided/mav0/$file/data.csv; printf '\f'; cat aided/mav0/$file/sensor.yaml; } >aids/$file
  done
  head -3 result/screening.jsonl >screening/run
  head -5 result/observations.csv >aids/observations
  printf 'cameras:\n- {T_SC: [1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1], image_dimension: [4,4], distortion_coefficients: [0,0,0,0], distortion_type: radialtangential, focal_length: [4,4], principal_point: [2,2]}\nimu_params: {sigma_g_c: 1, sigma_a_c: 1, sigma_gw_c: 1, sigma_aw_c: 1}\n' >calibration/okvis
  printf 'P5 2 2 255 abcd' >image/grey
  printf 'P3 # text\n1 1 1000 1 2 3\n' >image/colour
  python3 -c "import sys, zlib; sys.stdout.buffer.write(b'\x10\x10\x03\0' + zlib.compress(bytes(306)))" >image/rows
  printf '\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0\0\1\x08\0\0\0\0\x3a\x7e\x9b\x55\0\0\0\0IEND\xae\x42\x60\x82' >image/png
  printf '\xff\xd8\xff\xc0\0\x0b\x08\0\x08\0\x08\1\1\x11\0\xff\xda\0\x08\1\1\0\0\x3f\0\xff\xd9' >image/jpeg
  cp result/map.ply ply/
  ../../build/haltere simulate --out seen duration_s=2 frame_rate_hz=10 stereo=true output=images
  ../../build/haltere run seen --out result loop_closure=true tracker.max_features=20
  head -c -4 result/places.bin >places/run
  printf 'ply\nformat ascii 1.0\nelement vertex 1\nproperty double x\nproperty int y\nproperty short z\nelement face 1\nproperty list uchar int i\nend_header\n1 2 3\n2 0 0\n' >ply/text
  tar --create --blocking-factor=1 --format=pax --file archive/pax.tar ply/text
  zip --quiet --junk-paths archive/inner.zip image/grey table/wide
  zip --quiet --junk-paths --suffixes : archive/outer.zip archive/inner.zip
}
mkdir -p build-fuzz/corpus
(cd build-fuzz/corpus && make_seeds >../seeds.log 2>&1)

cd build-fuzz
[[ ! -w /dev/shm ]] || export TMPDIR=/dev/shm  # Each input is written to a file.
printf '%s\n' "${targets[@]}" | xargs --max-procs="$(nproc)" -I{} sh -c "
  test/fuzz/{}_fuzzer corpus/{} -max_total_time=$seconds -max_len=4096 -timeout=20 -artifact_prefix={}- 2>{}.log
  status=\$?; echo {}: \$(tail -1 {}.log); exit \$status"
