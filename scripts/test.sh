#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests.
# Arguments go to ctest: for example, scripts/test.sh -R Preintegrator
source "$(dirname "$0")/common.sh"

install_test_tools
build_release ON all
ctest --preset release --parallel "$(nproc)" "$@"
