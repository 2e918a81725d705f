# shellcheck shell=bash
# What the checks share. It moves to a scratch folder that holds samples/ and a copy of consumer/.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
cd "$scratch" || exit

cp -r "$checkout/packaging/checks/consumer" .
mkdir samples
printf 'no hue here\nthe colour red\n' >samples/a.txt
consumer_output="samples/a.txt:2:the colour red"

# expect OUTPUT COMMAND...
expect() {
  local printed
  printed=$("${@:2}") && [[ $printed == "$1" ]] && return
  printf '%s\n  printed: %s\n  expected: %s\n' "${*:2}" "$printed" "$1" >&2
  exit 1
}

# check_consumer [CMAKE_OPTION...]
check_consumer() {
  cmake -S consumer -B consumer/build --log-level=WARNING "$@"
  cmake --build consumer/build --parallel "$(nproc)"
  expect "$consumer_output" consumer/build/consumer 'colou?r' samples
}
