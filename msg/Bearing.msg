# The direction from an antenna array to a Bluetooth tag.
#
# header.stamp is when the packet was on the air.
# header.frame_id names the axes of direction: north-east-down where it ends in "_ned", otherwise the
# array frame (x to the board's top edge, y to the right seen from the patch side, z into the board).

uint8 CHANNEL_UNKNOWN=255
float32 RSSI_UNKNOWN=127.0

std_msgs/Header header
string tag                        # the tag's name or address; empty if the source gives none
string array                      # the name of the array that heard it
geometry_msgs/Vector3 direction   # unit vector, array to tag
float64 azimuth                   # rad, atan2(y, x): in NED, clockwise from north
float64 elevation                 # rad, asin(-z): in NED, up from the horizon
float64[4] covariance             # rad^2, of (azimuth, elevation), row-major
float64[9] direction_covariance   # of direction, row-major; unlike covariance, regular straight up and down
float32 rssi                      # dBm
uint8 channel                     # Bluetooth LE channel index
float32 quality                   # 0 to 1: how well the antennas' phases fit the wave
float32 cfo                       # Hz, carrier frequency offset from the nominal tone
