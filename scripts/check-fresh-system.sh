#!/usr/bin/env bash
# Usage, as root: scripts/check-fresh-system.sh wheel|deb|readme|ci [SUITE]
# Tries one way of installing in a minimal Debian root file system, by default bookworm's.
#   wheel   dist/haltere-*.whl, from scripts/build-wheel.sh, with nothing but Python beside it
#   deb     build/haltere_*.deb, from cpack
#   readme  the README's two commands, on the last commit
#   ci      a cold CI run, likewise
source "$(dirname "$0")/common.sh"

route=${1:?give wheel, deb, readme or ci}
install_debian_packages <(echo debootstrap)
root=$(mktemp --directory)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase "${2:-bookworm}" "$root" >/dev/null
# So that it reaches the same package servers as this machine.
cp --dereference /etc/{hosts,resolv.conf} "$root/etc"
cp /etc/ssl/certs/ca-certificates.crt "$root/host-certificates.crt"
mkdir "$root/trial"

inside() {
  unshare --mount --pid --fork --mount-proc="$root/proc" chroot "$root" \
    env -i DEBIAN_FRONTEND=noninteractive HOME=/root LANG=C.UTF-8 PATH=/usr/bin:/usr/sbin \
    PIP_CERT=/host-certificates.crt bash -ec "cd /trial; $1"
}
install='apt-get install -qq --yes --no-install-recommends'
flight='haltere simulate --out flight output=images duration_s=4; haltere run flight --out result'

case $route in
  wheel)
    cp dist/haltere-*.whl "$root/trial"
    inside "$install python3-venv >/dev/null; python3 -m venv venv; . venv/bin/activate
      pip install --quiet --only-binary :all: haltere-*.whl; test ! -e /usr/bin/g++; $flight
      python -c 'import haltere; print(len(haltere.run(\"flight\").position), \"poses in Python\")'" ;;
  deb)
    cp build/haltere_*.deb "$root/trial"
    inside "$install ./haltere_*.deb >/dev/null; $flight" ;;
  readme)
    git archive HEAD | tar --extract --directory "$root/trial"
    inside 'time scripts/demo.sh; time scripts/test.sh' ;;
  ci)
    git clone --quiet --no-hardlinks . "$root/trial"
    inside 'time .ci/run' ;;
  *) echo "$route: give wheel, deb, readme or ci" >&2; exit 2 ;;
esac
echo "The route '$route' works on a fresh system."
