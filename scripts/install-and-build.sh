#!/bin/sh
# Brings node_modules and dist up to date.
set -e
cd "$(dirname "$0")/.."
if ! [ node_modules/.package-lock.json -nt package-lock.json ]; then
  npm ci --no-audit --no-fund
elif [ -n "$(find src scripts/bundle.mjs package.json tsconfig.json -newer dist/LICENCES.md 2>&1)" ]; then
  npm run build --silent
fi
