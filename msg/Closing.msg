# How fast the vehicle nears the pad, on the level: for a boat, its berth. One is published with each pad_odometry.

std_msgs/Header header
float64 range            # m, from the vehicle to the pad
float64 speed            # m/s, positive toward the pad
float64 speed_variance   # (m/s)^2
