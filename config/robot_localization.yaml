# A second robot_localization filter for a ground robot, as REP 105 has it: an absolute position may jump, so it is
# fused in map. Keep the filter that you have, in odom, as it is, and give bluebearing only that one's odometry, or the
# wheels'. docs/ros.md says how to avoid counting that odometry twice.
#   ros2 run robot_localization ekf_node --ros-args -r __node:=ekf_map_node -r odometry/filtered:=odometry/global \
#     --params-file robot_localization.yaml
ekf_map_node:
  ros__parameters:
    # It publishes map to odom.
    world_frame: map
    map_frame: map
    odom_frame: odom
    base_link_frame: base_link

    # This needs height_m in bluebearing's own configuration. two_d_mode overwrites the variance of z and keeps its
    # covariance with x and y, and the filter then diverges. With height_m, pose has no such covariance.
    # For an aircraft, or any vehicle without height_m, turn it off, and add to the lists as they say.
    two_d_mode: true

    # Each list is x, y, z; roll, pitch, yaw; vx, vy, vz; the three rates of turn; and the three accelerations.
    # The same motion and heading as the first filter takes. For an aircraft, add vz to odom0, and roll and pitch to imu0.
    odom0: odom
    odom0_config: [false, false, false, false, false, false, true, true, false, false, false, true, false, false, false]
    imu0: imu/data
    imu0_config:
      [false, false, false, false, false, true, false, false, false, false, false, false, false, false, false]

    # The position alone: the orientation is the attitude that bluebearing was given. For an aircraft, add z.
    pose0: pose
    pose0_config:
      [true, true, false, false, false, false, false, false, false, false, false, false, false, false, false]
    pose0_differential: false
