# Build from the repository's root: docker build -f docker/Dockerfile -t bluebearing .
# Both base images are published for amd64 and arm64.
FROM node:20.20.2-bookworm-slim AS node

FROM ros:jazzy-ros-base
COPY --from=node /usr/local /usr/local
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/bluebearing
COPY . src/bluebearing
RUN source /opt/ros/jazzy/setup.bash && colcon build && rm -rf build log /root/.npm \
    && useradd --create-home --uid 10001 --groups dialout bluebearing
USER 10001
ENTRYPOINT ["/opt/bluebearing/src/bluebearing/docker/entrypoint.sh"]
CMD ["ros2", "launch", "bluebearing", "simulation.launch.py"]
