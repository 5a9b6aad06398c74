#!/bin/bash
set -e
package=$(cd "$(dirname "$0")/.." && pwd)
source "$package/../../install/setup.bash"

# With LOCALHOST, Fast DDS sends to this computer's other nodes by shared memory, which does not leave a container:
# they would list our topics, and get no data. Humble does not read the variable at all. The profile serves for both.
if [[ $ROS_AUTOMATIC_DISCOVERY_RANGE == LOCALHOST && -z $FASTRTPS_DEFAULT_PROFILES_FILE$FASTDDS_DEFAULT_PROFILES_FILE ]]; then
  export ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT
  unset ROS_LOCALHOST_ONLY
  # Kilted reads the first name, and earlier distributions the second.
  export FASTDDS_DEFAULT_PROFILES_FILE=$package/config/fastdds_loopback.xml
  export FASTRTPS_DEFAULT_PROFILES_FILE=$FASTDDS_DEFAULT_PROFILES_FILE
fi
exec "$@"
