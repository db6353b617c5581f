#!/usr/bin/env bash
# Runs clang-format, clang-tidy, ruff and mypy, and changes nothing.
# Usage: scripts/lint.sh [FOLDER...]    "factors" checks factors/ and test/factors/.
source "$(dirname "$0")/common.sh"

install_test_tools
paths=()
for folder in "$@"; do
  [[ -d $folder ]] || { echo "$folder: no such folder" >&2; exit 2; }
  paths+=("${folder%/}" "test/${folder%/}")
done
failed=()

# Runs a command on the chosen files whose names match a pattern, if there are any.
check() {
  local pattern=$1 file files=()
  while IFS= read -r file; do
    if [[ $file =~ $pattern && -f $file ]]; then files+=("$file"); fi
  done < <(git ls-files --cached --others --exclude-standard -- "${paths[@]}")
  ((${#files[@]} == 0)) || "${@:2}" "${files[@]}" || failed+=("$2")
}

# Most of clang-tidy's time goes into Eigen's headers, so it reads each folder as one file.
tidy() {
  cmake --preset lint -DPython_EXECUTABLE="$PWD/.venv/bin/python" --log-level=WARNING >/dev/null || return
  python3 scripts/list_compiled_files.py build-lint "${paths[@]}" |
    xargs --no-run-if-empty --delimiter='\n' --max-args=1 --max-procs="$(build_jobs)" \
      clang-tidy -p build-lint --quiet --config-file=.clang-tidy
}

check '\.(h|cpp)$' clang-format --dry-run --Werror
check '\.pyi?$' ruff check --quiet --no-cache
check '\.pyi?$' ruff format --quiet --no-cache --diff
check '^(python|scripts|examples)/.*\.pyi?$' mypy --strict --ignore-missing-imports --cache-dir=build-lint/mypy
tidy || failed+=(clang-tidy)

((${#failed[@]} == 0)) || { echo "Failed: ${failed[*]}" >&2; exit 1; }
echo "The linters found nothing."
