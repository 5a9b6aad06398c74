# The part of Nav2's parameters that takes detected_dock_pose. Merge it into yours. Humble has no docking server.
# The simulated robot reads this file, so the figures in docs/docking.md are for these values.
docking_server:
  ros__parameters:
    # For a robot that backs in, name bluebearing_dock_backward here. On Jazzy, also set dock_backwards: true.
    dock_plugins: [bluebearing_dock]
    dock_approach_timeout: 45.0
    # How near to the staging pose a retry must come. With Nav2's 5 cm and 3°, the robot backs past it and circles.
    undock_linear_tolerance: 0.2
    undock_angular_tolerance: 0.5

    controller:
      # With Nav2's 3 and 2, a robot that starts well aside arrives askew.
      k_phi: 5.0
      k_delta: 10.0
      v_linear_min: 0.04
      v_linear_max: 0.25
      slowdown_radius: 1.5 # it arrives at 5 cm/s, so it can be stopped late, when the pose is surest
      # From the controller's target, which is 0.25 m past the pad. With Nav2's 0.3, the dock itself is an obstacle.
      dock_collision_threshold: 0.5

    bluebearing_dock:
      plugin: opennav_docking::SimpleNonChargingDock
      use_external_detection_pose: true
      external_detection_timeout: 0.7 # never more than 1: the node counts on that to stop the robot
      # The pose is already where base_link should end up. Nav2's defaults are for a camera's tag, and would turn it.
      external_detection_translation_x: 0.0
      external_detection_translation_y: 0.0
      external_detection_rotation_roll: 0.0
      external_detection_rotation_pitch: 0.0
      external_detection_rotation_yaw: 0.0
      filter_coef: 0.0 # the pose is smooth already, and a filter would carry on a jump of the odometry
      staging_x_offset: -1.3
      # After Kilted, Nav2 then listens only while it docks. Jazzy and Kilted ignore this, and always listen.
      subscribe_toggle: true
      # Leave detector_service_name unset. Nav2 makes one call both to start and to stop, so if either side restarts
      # during a docking, guidance is off whenever it should be on. docs/ros.md says more.

    # Our pose faces as the docked robot does, and Nav2 wants it to point into the dock.
    bluebearing_dock_backward:
      plugin: opennav_docking::SimpleNonChargingDock
      dock_direction: backward
      use_external_detection_pose: true
      external_detection_timeout: 0.7
      external_detection_translation_x: 0.0
      external_detection_translation_y: 0.0
      external_detection_rotation_roll: 0.0
      external_detection_rotation_pitch: 0.0
      external_detection_rotation_yaw: 3.14159265
      filter_coef: 0.0
      staging_x_offset: -1.3
      staging_yaw_offset: 3.14159265
      subscribe_toggle: true
