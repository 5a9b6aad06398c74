# What a position is worth. One is published with each pose, and has the same header.

uint8 BELIEVED=0   # nothing measures the vehicle's motion, so the configuration is taken on trust
uint8 PENDING=1    # its motion has not yet shown that the bearings are right
uint8 PROVEN=2     # it has, and every explanation that stands has the pad the same way

std_msgs/Header header
uint8 proof
float64 protection_level   # m: a bound on the position's error; infinite while the bearings may not be this vehicle's
bool turned                # the array has been found turned from its configured heading, and that is corrected
bool mirrored              # it has been found to have left and right the wrong way round, and that is corrected
string left_out            # the name of an array that disagrees with the others and is not used; otherwise empty
