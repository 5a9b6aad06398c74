"""Prints every record of a vehicle's log that bluebearing may use, as pymavlink or pyulog reads it.

The JSON has, for each kind, rows of numbers: first the time since boot in seconds, and then SI units and degrees of latitude.
"""

import calendar
import collections
import json
import math
import sys

found = collections.defaultdict(list)


def quaternion(roll, pitch, yaw):
    from pymavlink.quaternion import QuaternionBase
    return [float(part) for part in QuaternionBase([roll, pitch, yaw]).q]


def level(speed, course_deg):
    return [speed * math.cos(math.radians(course_deg)), speed * math.sin(math.radians(course_deg))]


def dataflash(m, kind):
    has = lambda name: name in m.get_fieldnames()
    if kind not in ('ATT', 'GPS', 'EKF1', 'XKF1', 'BARO', 'POS', 'ARSP') or any(has(n) and getattr(m, n) for n in 'IC'):
        return
    time = m.TimeUS / 1e6 if has('TimeUS') else (m.T if has('T') else m.TimeMS) / 1000
    if kind == 'ATT':
        yield 'attitude', time, *quaternion(*map(math.radians, (m.Roll, m.Pitch, m.Yaw)))
    elif kind == 'GPS' and m.Status >= 3:
        yield 'fix', time, m.Lat, m.Lng, m.Alt, *level(m.Spd, m.GCrs), m.VZ
        week, ms = (m.GWk, m.GMS) if has('GWk') else (m.Week, m.TimeMS)
        gps = calendar.timegm((1980, 1, 6, 0, 0, 0)) + week * 7 * 86400 + ms / 1000
        leaps = 16 + sum(gps > calendar.timegm((*date, 1, 0, 0, 0)) for date in ((2015, 7), (2017, 1)))
        yield 'utc', time, gps - leaps
    elif kind in ('EKF1', 'XKF1'):
        yield 'odometry', time, m.PN, m.PE, m.PD, m.VN, m.VE, m.VD
        yield 'altitude', time, -m.PD
    elif kind == 'POS':
        yield 'altitude', time, m.RelHomeAlt
    elif kind == 'BARO':
        yield 'barometer', time, m.Alt
    elif kind == 'ARSP':
        yield 'airspeed', time, m.Airspeed


def telemetry(m, kind):
    time = getattr(m, 'time_boot_ms', 0) / 1000
    if kind == 'ATTITUDE':
        yield 'attitude', time, *quaternion(m.roll, m.pitch, m.yaw)
        yield 'received', time, m._timestamp
    elif kind == 'GPS_RAW_INT' and m.fix_type >= 3:
        yield 'fix', m.time_usec / 1e6, m.lat / 1e7, m.lon / 1e7, m.alt / 1000, *level(m.vel / 100, m.cog / 100), 0
    elif kind == 'GLOBAL_POSITION_INT':
        yield 'altitude', time, m.relative_alt / 1000
    elif kind == 'LOCAL_POSITION_NED':
        yield 'odometry', time, m.x, m.y, m.z, m.vx, m.vy, m.vz
    elif kind == 'VFR_HUD':
        yield 'airspeed', time, m.airspeed
    elif kind == 'SYSTEM_TIME' and m.time_unix_usec:
        yield 'utc', time, m.time_unix_usec / 1e6
    elif kind == 'SCALED_PRESSURE' and found['attitude']:
        found['pressure'].append([time, m.press_abs])
        yield 'barometer', time, 44330 * (1 - (m.press_abs / found['pressure'][0][1]) ** 0.1903)


def ulog(path):
    from pyulog import ULog
    topics = {each.name: each.data for each in ULog(path).data_list if each.multi_id == 0}

    def rows(topic, *names):
        data = topics.get(topic)
        return zip(data['timestamp'] / 1e6, *(data[name].tolist() for name in names)) if data else []

    for row in rows('vehicle_attitude', 'q[0]', 'q[1]', 'q[2]', 'q[3]'):
        yield 'attitude', *row
    local = list(rows('vehicle_local_position', 'x', 'y', 'z', 'vx', 'vy', 'vz', 'xy_valid'))
    homes = [(0, local[0][3]), *rows('home_position', 'z')]
    for *row, is_valid in local:
        if is_valid:
            yield 'odometry', *row
        for _, home in homes:
            yield 'altitude', row[0], home - row[3]
    is_old = 'lat' in topics.get('vehicle_gps_position', {})
    place, units = (('lat', 'lon', 'alt'), (1e7, 1e7, 1e3)) if is_old else (('latitude_deg', 'longitude_deg', 'altitude_msl_m'), (1, 1, 1))
    for time, fix, utc, *rest in rows('vehicle_gps_position', 'fix_type', 'time_utc_usec', *place, 'vel_n_m_s', 'vel_e_m_s', 'vel_d_m_s'):
        if fix >= 3:
            yield 'fix', time, *(value / unit for value, unit in zip(rest, units)), *rest[3:]
        if fix >= 3 and utc:
            yield 'utc', time, utc / 1e6
    air = list(rows('vehicle_air_data', 'baro_alt_meter'))
    for time, altitude in air:
        yield 'barometer', time, altitude - air[0][1]
    for row in rows('airspeed_validated', 'true_airspeed_m_s'):
        yield 'airspeed', *row


def records(path):
    if path.endswith('.ulg'):
        yield from ulog(path)
        return
    from pymavlink import mavutil
    log = mavutil.mavlink_connection(path)
    while message := log.recv_match():
        yield from (telemetry if path.endswith('.tlog') else dataflash)(message, message.get_type())


for kind, *row in records(sys.argv[1]):
    if all(map(math.isfinite, row)):
        found[kind].append(row)
found.pop('pressure', None)
print(json.dumps(found))
