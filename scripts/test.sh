#!/usr/bin/env bash
# Runs every test, quick and slow, on the build as it stands. Arguments go to jest.
# The ROS tests get a network and shared memory of their own where the kernel allows it, so that their nodes can never
# meet a real robot's. They spend most of their time waiting, so they run beside the rest.
cd "$(dirname "$0")/.."
isolated=(unshare -rnm sh -c 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"' sh)
if ! "${isolated[@]}" true 2>/dev/null; then
  echo "No network namespace can be had: the ROS tests use this computer's loopback, in domains 20 to 99." >&2
  isolated=()
fi
# The patterns to ignore replace those of jest.config.js.
jest=(node_modules/.bin/jest --maxWorkers=3 "$@" --passWithNoTests)

log=$(mktemp)
"${isolated[@]}" "${jest[@]}" --testPathIgnorePatterns=/node_modules/ --roots=test/ros >"$log" 2>&1 &
ros=$!
trap 'kill $ros 2>/dev/null; rm -f "$log"' EXIT

status=0
"${jest[@]}" --testPathIgnorePatterns=/test/ros/ || status=1
wait $ros || status=1
cat "$log"
exit $status
