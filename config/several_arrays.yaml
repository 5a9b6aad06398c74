# One position from two arrays, with no height. Each array's own computer runs:
#   ros2 run bluebearing bluebearing_node --source /dev/ttyACM0 --array-name west --publish-frames --no-publish-tf \
#     --ros-args -r __ns:=/west -r frames:=/frames
# The computers' clocks must agree to some tens of milliseconds; chrony does that.
version: 1

source: ros
arrays: # north, east and down from the pad; face up, top edge north, unless boresight or calibration says otherwise
  - { name: west, position_m: [0, -4, 0] }
  - { name: east, position_m: [0, 4, 0] }
