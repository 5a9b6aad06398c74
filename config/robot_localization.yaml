# A second robot_localization filter, as REP 105 has it: an absolute position may jump, so it is fused in map.
# Keep the filter that you have, in odom, as it is, and give bluebearing only that one's odometry, or the wheels'.
# Run bluebearing with pad_filter: false if it can find the range without odometry. Otherwise the range in its pose
# rests on the odometry, which this filter then counts twice.
#   ros2 run robot_localization ekf_node --ros-args -r __node:=ekf_map_node -r odometry/filtered:=odometry/global \
#     --params-file robot_localization.yaml
ekf_map_node:
  ros__parameters:
    # It publishes map to odom.
    world_frame: map
    map_frame: map
    odom_frame: odom
    base_link_frame: base_link
    # Leave it off, even on a flat floor. It overwrites the variance of z and keeps its covariance with x and y,
    # which a bearing's position always has, and the filter then diverges.
    two_d_mode: false

    # The same motion and heading as the first filter takes.
    odom0: odom
    odom0_config: [false, false, false, false, false, false, true, true, true, false, false, true, false, false, false]
    imu0: imu/data
    imu0_config: [false, false, false, true, true, true, false, false, false, false, false, false, false, false, false]

    pose0: pose
    # The position alone: the orientation is the attitude that bluebearing was given.
    pose0_config: [true, true, true, false, false, false, false, false, false, false, false, false, false, false, false]
    pose0_differential: false
