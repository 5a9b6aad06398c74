# The part of Nav2's parameters that takes detected_dock_pose. Merge it into yours. Humble has no docking server.
docking_server:
  ros__parameters:
    dock_plugins: [bluebearing_dock]
    bluebearing_dock:
      plugin: opennav_docking::SimpleNonChargingDock
      use_external_detection_pose: true
      external_detection_timeout: 1.0
      # The pose is already where base_link should end up. Nav2's defaults are for a camera's tag, and would turn it.
      external_detection_translation_x: 0.0
      external_detection_translation_y: 0.0
      external_detection_rotation_roll: 0.0
      external_detection_rotation_pitch: 0.0
      external_detection_rotation_yaw: 0.0
      filter_coef: 0.1
      # After Kilted, Nav2 then listens only while it docks. Jazzy and Kilted ignore this, and always listen.
      subscribe_toggle: true
      # Leave detector_service_name unset. Nav2 makes one call both to start and to stop, so if either side restarts
      # during a docking, guidance is off whenever it should be on. docs/ros.md says more.
