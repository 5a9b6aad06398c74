# The part of robot_localization's parameters that fuses the topic pose. Merge it into yours.
ekf_filter_node:
  ros__parameters:
    world_frame: map
    pose0: pose
    # x and y alone: z is the height that bluebearing was given, and the orientation is the attitude that it was given.
    pose0_config:
      [true, true, false, false, false, false, false, false, false, false, false, false, false, false, false]
    pose0_differential: false
    pose0_rejection_threshold: 5.0
