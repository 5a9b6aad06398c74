#!/usr/bin/env bash
# Runs every test, quick and slow, on the build as it stands. Arguments go to jest.
# The ROS tests get a network and shared memory of their own where the kernel allows it, so that their nodes can never
# meet a real robot's.
cd "$(dirname "$0")/.."
isolated=(unshare -rnm sh -c 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"' sh)
if ! "${isolated[@]}" true 2>/dev/null; then
  echo "No network namespace can be had: the ROS tests use this computer's loopback, in domains 20 to 99." >&2
  isolated=()
fi
# Most slow tests spend their time waiting for other processes. The patterns to ignore replace those of jest.config.js.
jest=(npx jest --maxWorkers=3 "$@" --passWithNoTests)
status=0

# These two only compute, for minutes. At the lowest priority, they take the time that the others spend waiting.
computing='(docking-closed-loop|backup-coming-home)'
log=$(mktemp)
nice -n 19 node_modules/.bin/jest --runInBand "$@" --passWithNoTests --testPathIgnorePatterns="^(?!.*$computing)" >"$log" 2>&1 &
background=$!
trap 'kill $background 2>/dev/null; rm -f "$log"' EXIT

"${jest[@]}" --testPathIgnorePatterns="/test/ros/|$computing" || status=1
"${isolated[@]}" "${jest[@]}" --testPathIgnorePatterns=/node_modules/ --roots=test/ros || status=1
wait $background || status=1
cat "$log"
exit $status
