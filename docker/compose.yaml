# docker compose -f docker/compose.yaml up simulation
# DEVICE=/dev/ttyACM0 docker compose -f docker/compose.yaml up receiver
# The image is of the ROS 2 that is sourced, or of ROS_DISTRO=humble, jazzy or kilted; by default Jazzy.
x-node: &node
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      ROS_DISTRO: ${ROS_DISTRO:-jazzy}
  image: bluebearing:${ROS_DISTRO:-jazzy}
  init: true
  stop_signal: SIGINT
  # DDS and MAVLink reach the host's own programs, and stay on its loopback unless these say otherwise.
  network_mode: host
  environment:
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    # For LOCALHOST, the entry point selects config/fastdds_loopback.xml.
    ROS_AUTOMATIC_DISCOVERY_RANGE: ${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
    # For any other range. Shared memory does not cross from one user to another.
    FASTDDS_BUILTIN_TRANSPORTS: UDPv4

services:
  simulation:
    <<: *node
    command: [ros2, launch, bluebearing, simulation.launch.py, 'view:=true']

  receiver:
    <<: *node
    profiles: [receiver]
    restart: unless-stopped
    devices: ['${DEVICE:-/dev/ttyACM0}:/dev/ttyACM0']
    volumes: ['../config:/config:ro']
    command: [ros2, launch, bluebearing, precision_landing.launch.py, 'config:=/config/precision_landing.yaml']
