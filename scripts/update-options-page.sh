#!/usr/bin/env bash
# Rewrites docs/options.md from the options' declarations. Run scripts/test.sh once before.
source "$(dirname "$0")/common.sh"

cmake --build build --parallel "$(build_jobs)" --target config_test
HALTERE_UPDATE_DOCS=1 build/test/config/config_test --gtest_filter='OptionsPage.*' --gtest_brief=1
