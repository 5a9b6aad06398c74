# Build from the repository's root: docker build -f docker/Dockerfile -t bluebearing .
# Add --build-arg ROS_DISTRO=humble or kilted for those. Both base images are published for amd64 and arm64.
ARG ROS_DISTRO=jazzy

# Only Node.js is taken from this. It needs glibc 2.28, so it also runs on Humble's Ubuntu 22.04, which has 2.35.
FROM node:20.20.2-bookworm-slim AS node

FROM ros:${ROS_DISTRO}-ros-base
COPY --from=node /usr/local /usr/local
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/bluebearing
COPY . src/bluebearing
# The base image sets ROS_DISTRO.
RUN source "/opt/ros/${ROS_DISTRO}/setup.bash" && colcon build && rm -rf build log /root/.npm \
    && useradd --create-home --uid 10001 --groups dialout bluebearing
USER 10001
ENTRYPOINT ["/opt/bluebearing/src/bluebearing/docker/entrypoint.sh"]
CMD ["ros2", "launch", "bluebearing", "simulation.launch.py"]
