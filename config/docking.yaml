# A ground robot with the array upright on its front, and two tags on its dock. nav2_docking.yaml has the other side.
version: 1

source: /dev/ttyACM0 # following two tags needs CONFIG_BT_PER_ADV_SYNC_MAX=2 in its firmware

array_on: vehicle
boresight: [0, 0] # facing forward, level
array_position_m: [0.1, 0, -0.2] # forward, right and down from base_link

# The pad is where base_link ends up. Forward on the pad is the way that the docked robot faces.
# Its heading, clockwise from north, is the dock's yaw. It must share its north with the topic attitude.
pad_heading_deg: 0
tags: # forward, right and down from the pad; the wider apart, the better the range
  dock-left: [0.6, -0.4, -0.2]
  dock-right: [0.6, 0.4, -0.2]

height_m: 0 # the robot and the pad are on one floor
height_std_m: 0.02
