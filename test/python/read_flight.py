"""Prints what a copter's DataFlash or telemetry log holds of its flight, as JSON. Times are seconds from its last boot."""

import json
import math
import sys

from pymavlink import mavutil


def from_dataflash(message, kind):
    if kind == 'ATT':
        return 'attitudes', [message.TimeMS / 1000, *map(math.radians, (message.Roll, message.Pitch, message.Yaw))]
    if kind == 'GPS':
        return 'fixes', [message.T / 1000, message.Status, message.Lat, message.Lng, message.Alt, message.Spd, message.GCrs]
    if kind == 'EKF1':
        return 'track', [message.TimeMS / 1000, message.PN, message.PE, -message.PD]
    return None


def from_telemetry(message, kind):
    if kind == 'ATTITUDE':
        return 'attitudes', [message.time_boot_ms / 1000, message.roll, message.pitch, message.yaw]
    if kind == 'GPS_RAW_INT':
        place = [message.lat / 1e7, message.lon / 1e7, message.alt / 1000]
        return 'fixes', [message.time_usec / 1e6, message.fix_type, *place, message.vel / 100, message.cog / 100]
    if kind == 'GLOBAL_POSITION_INT' and message.lat:
        metres = math.radians(6_371_000) / 1e7
        east = message.lon * metres * math.cos(math.radians(round(message.lat / 1e7, 1)))
        return 'track', [message.time_boot_ms / 1000, message.lat * metres, east, message.relative_alt / 1000]
    return None


log = mavutil.mavlink_connection(sys.argv[1])
read = from_dataflash if sys.argv[1].endswith('.bin') else from_telemetry
found = {'attitudes': [], 'fixes': [], 'track': []}
while message := log.recv_match():
    if row := read(message, message.get_type()):
        rows = found[row[0]]
        if rows and row[1][0] < rows[-1][0]:
            rows.clear()
        rows.append(row[1])
print(json.dumps(found))
