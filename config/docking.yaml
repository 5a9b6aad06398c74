# A ground robot with the array upright on its front, and four tags on its dock. nav2_docking.yaml sets up Nav2.
# To see it with no hardware: bluebearing run config/docking.yaml --source simulation --view
version: 1

source: /dev/ttyACM0 # following four tags needs CONFIG_BT_PER_ADV_SYNC_MAX=4 in its firmware
scene: dock # for source: simulation

array_on: vehicle
boresight: [0, 0] # facing forward, level
array_position_m: [0.1, 0, -0.2] # forward, right and down from base_link

# The pad is where base_link ends up. Forward on the pad is the way that the docked robot faces.
# "bluebearing check" judges these places, and "bluebearing calibrate --dock" refines them.
tags: # forward, right and down from the pad. The outer two show the yaw, and the near two how far there is to go
  dock-left: [0.7, -0.8, -0.25]
  dock-right: [0.7, 0.8, -0.25]
  near-left: [0.26, -0.16, -0.25]
  near-right: [0.26, 0.16, -0.25]

dock_clearance_m: 0.1 # what the dock's guides forgive. A robot that is less sure than this is stopped

height_m: 0 # the robot and the pad are on one floor
height_std_m: 0.02
