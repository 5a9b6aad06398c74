#!/usr/bin/env bash
# Says which of the system's packages the tests lack. It installs them only with consent: an answer on a terminal,
# BLUEBEARING_INSTALL=yes, or the CI=true that build servers set. Exits with 1 if any is still missing.
set -eo pipefail

# Each is a program, and then its Debian package if that has another name.
programs=(tshark chromium mosquitto mosquitto_sub:mosquitto-clients openssl g++ make cmake python3
  systemd-analyze:systemd ip:iproute2)
missing=()
for program in "${programs[@]}"; do
  PATH=$PATH:/usr/sbin command -v "${program%:*}" >/dev/null || missing+=("${program#*:}")
done
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
python3 -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null || missing+=(python3-dev)
((${#missing[@]})) || exit 0

echo "The slow tests need these packages, which this computer lacks: ${missing[*]}"
echo 'The quick tests, "npx jest", need none of them.'
if ! command -v apt-get >/dev/null; then
  echo "There is no apt-get here. Install them with your own package manager, and run this again." >&2
  exit 1
fi

sudo=$([ "$(id -u)" = 0 ] || echo sudo)
command="${sudo:+sudo }apt-get install --no-install-recommends ${missing[*]}"
consent=${BLUEBEARING_INSTALL:-}
if [ -z "$consent" ] && [ "${CI:-}" = true ]; then
  consent=yes
fi
if [ -z "$consent" ] && [ -t 0 ]; then
  read -r -p "Run \"$command\" now? [y/N] " consent || true
fi
if [[ ! ${consent,,} =~ ^(y|yes)$ ]]; then
  echo "Nothing was installed. Run \"$command\" yourself, or \"BLUEBEARING_INSTALL=yes npm test\"." >&2
  exit 1
fi

$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
