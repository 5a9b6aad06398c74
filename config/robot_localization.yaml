# A second robot_localization filter, as REP 105 has it: an absolute position may jump, so it is fused in map.
# Keep the filter that you have, in odom, as it is, and give bluebearing only that one's odometry, or the wheels'.
#   ros2 run robot_localization ekf_node --ros-args -r __node:=ekf_map_node -r odometry/filtered:=odometry/global \
#     --params-file robot_localization.yaml
ekf_map_node:
  ros__parameters:
    # It publishes map to odom.
    world_frame: map
    map_frame: map
    odom_frame: odom
    base_link_frame: base_link
    two_d_mode: true

    # The same motion and heading as the first filter takes.
    odom0: odom
    odom0_config: [false, false, false, false, false, false, true, true, false, false, false, true, false, false, false]
    imu0: imu/data
    imu0_config:
      [false, false, false, false, false, true, false, false, false, false, false, false, false, false, false]

    pose0: pose
    # x and y alone: z is the height that bluebearing was given, and the orientation is the attitude that it was given.
    pose0_config:
      [true, true, false, false, false, false, false, false, false, false, false, false, false, false, false]
    pose0_differential: false
