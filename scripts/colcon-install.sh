#!/usr/bin/env bash
# Run by CMake at install time: compiles the source in the build folder, and installs it with rclnodejs under the prefix.
set -eo pipefail
source=$(cd "$(dirname "$0")/.." && pwd)
build=$1/node
prefix=$2
target=$prefix/share/bluebearing/node
export AMENT_PREFIX_PATH=$prefix:$AMENT_PREFIX_PATH

# The rest of bluebearing runs on an older Node.js, but npm would leave out rclnodejs, which asks for this one.
if ! node -e 'process.exit(process.versions.node.localeCompare("20.20.2", "en", { numeric: true }) < 0 ? 1 : 0)' 2>/dev/null; then
  echo "On ROS 2, bluebearing needs Node.js 20.20.2 or later, with npm, as rclnodejs does: see nodejs.org/download" >&2
  exit 1
fi

# Runs a slow step in a folder, unless nothing that it depends on has changed. Quiet unless it fails.
once() {
  local wanted
  wanted=$({ node --version; echo "$ROS_DISTRO"; cat "$source/package-lock.json" "$source"/msg/*; } | cksum)
  mkdir -p "$1"
  cd "$1"
  cp "$source/package.json" "$source/package-lock.json" .
  [ "$(cat .installed 2>/dev/null)" != "$wanted" ] || return 0
  bash -ec "$2" >npm.log 2>&1 || { tail -n 40 npm.log >&2; return 1; }
  echo "$wanted" >.installed
}

once "$build" 'npm ci --include=dev --ignore-scripts --no-audit --no-fund'
sources=$(cd "$source" && find -L src scripts/bundle.mjs tsconfig.json package.json package-lock.json -type f -exec cksum {} + | sort | cksum)
if [ "$(cat .compiled 2>/dev/null)" != "$sources" ]; then
  rm -rf .compiled .modules src scripts dist
  cp -r "$source/src" "$source/scripts" "$source/tsconfig.json" .
  npm run build --silent
  echo "$sources" >.compiled
fi

# npm drops an optional package that fails to compile, and says nothing; so rclnodejs is compiled and checked apart.
# Its build calls rimraf, which it does not install.
export rimraf=$build/node_modules/.bin/rimraf
once "$target" 'npm ci --omit=dev --ignore-scripts --no-audit --no-fund
  ln -s "$rimraf" node_modules/.bin/
  npm run install --prefix node_modules/rclnodejs
  npm run postinstall --prefix node_modules/rclnodejs
  node -e "require(\"rclnodejs\").require(\"bluebearing/msg/Bearing\")"'
rm -rf dist msg config
cp -r "$build/dist" "$source/msg" "$source/config" .
