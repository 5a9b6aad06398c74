# A boat that lies along a quay on its left. It needs no compass, no odometry and no GNSS.
# To see it with no hardware: bluebearing run config/berthing.yaml --source simulation --view
version: 1

source: ros # each array's computer publishes its frames, as in several_arrays.yaml
scene: berth # for source: simulation

# The pad is the berth: where the boat's centre ends up, at the usual level of the water.
pad_heading_deg: 0 # the berthed boat's heading. Add it to each boresight, since those are from north
arrays: # forward, right and down from the berth, upright, and turned in toward it
  - { name: aft, position_m: [-4, -4, -2.5], boresight: [70, 0] }
  - { name: fore, position_m: [4, -4, -2.5], boresight: [110, 0] }

tags: # forward, right and down from the boat's centre at the waterline
  bow: [2.5, 0, -1.2]
  stern: [-2.5, 0, -1.2]

height_m: 0
height_std_m: 0.2 # the arrays find the tide, which may be several times this
dock_clearance_m: 1 # what the fenders forgive
