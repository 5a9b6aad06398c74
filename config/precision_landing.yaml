# The array lies face up on the pad, and the tag rides on the vehicle. docs/autopilot.md sets up the autopilot.
version: 1

source: /dev/ttyACM0 # better, its name in /dev/serial/by-id, which does not change
# This fits every tag that "bluebearing beacon" makes. Where there may be two, give the whole name, as "check" prints it.
tag: bluebearing
# vehicles: { 1: bluebearing-A5B6, 7: bluebearing-C7D8 } # for a fleet, by system ID; it takes the place of tag
mavlink: udpin:127.0.0.1:14551 # from a router; or a telemetry radio, such as /dev/ttyUSB0,57600

array_on: ground
# Face up, a board whose top edge points north has the heading 180. If that is wrong, the vehicle's motion shows it.
boresight: [180, 90]
# calibration: calibration.yaml # written by "bluebearing calibrate"; replaces boresight

array_position_m: [0, 0, 0] # north, east and down from the point to land on
tag_position_m: [0, 0, -0.15] # forward, right and down from the point on the ground under the vehicle's centre
pad_altitude_m: 0 # the pad above the vehicle's home

# For the array on the vehicle, facing down with its top edge forward, and the tag on the pad:
# array_on: vehicle
# boresight: [0, -90]
