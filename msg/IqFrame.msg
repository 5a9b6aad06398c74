# One raw IQ report, as the receiver gave it.
#
# header.stamp is when the packet was on the air; header.frame_id is the array's name.
# Samples are described either by slot_us and pattern, or (slot_us = 0) by times_us and elements.

uint8 CHANNEL_UNKNOWN=255
float32 RSSI_UNKNOWN=127.0

std_msgs/Header header
string tag
float64 frequency_mhz
uint8 channel          # Bluetooth LE channel index
float32 rssi           # dBm
uint8 phy              # 1 for the 1M PHY, 2 for the 2M PHY
int32 counter          # periodic event counter, -1 if unknown
string fault           # empty, or what the receiver found wrong: bad-crc, angle-of-departure, no-resources, malformed
uint8 slot_us          # 1 or 2
uint8[] pattern        # antenna IDs given to the controller
float64[] times_us     # time of each sample
uint8[] elements       # antenna ID of each sample
float32[] iq           # I, Q, I, Q, ...
