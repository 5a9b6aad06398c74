#!/bin/bash
set -e
source /opt/bluebearing/install/setup.bash
exec "$@"
