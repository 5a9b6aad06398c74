#!/bin/sh
# Brings node_modules and dist up to date.
set -e
cd "$(dirname "$0")/.."
if [ node_modules/.package-lock.json -nt package-lock.json ]; then
  npm run build --silent
else
  npm ci --no-audit --no-fund
fi
