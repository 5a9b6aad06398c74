"""Pilots ArduPilot's simulator through one scenario while bluebearing guides it, and prints how close it truly came.

The one argument is JSON: binary, model, heading, parameter files, scenario, and the command that starts bluebearing.
Run it in an empty folder, in a network namespace of its own: the simulator listens on every interface.
"""

import json
import math
import os
import subprocess
import sys

os.environ['MAVLINK20'] = '1'
from pymavlink import mavutil  # noqa: E402

plan = json.loads(sys.argv[1])
HOME = (60.0, 10.0, 100.0)
METRES_A_DEGREE = (111_412.0, 55_800.0)
FAST = 8
GUIDED, LAND, DOCK = 4, 9, 8

children = [subprocess.Popen(
    [plan['binary'], '--model', plan['model'], '--wipe', '--speedup', str(FAST),
     '--home', ','.join(map(str, (*HOME, plan['heading']))), '--defaults', ','.join(plan['parameters'])],
    stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)]
link = mavutil.mavlink_connection('tcp:127.0.0.1:5760', retries=30)
link.wait_heartbeat()
latest = link.messages


def now():
    return latest['ATTITUDE'].time_boot_ms / 1000 if 'ATTITUDE' in latest else 0


def until(what, condition, seconds=120, each_second=lambda: None):
    deadline, acted = now() + seconds, 0
    while not condition():
        message = link.recv_match(blocking=True, timeout=20)
        if message is None or now() > deadline:
            sys.exit(f'gave up waiting for {what}')
        if message.get_type() == 'STATUSTEXT':
            print(f'{now():.1f} {message.text}', file=sys.stderr)
        if now() > acted + 1:
            acted = now()
            each_second()


def wait(seconds, each_second=lambda: None):
    end = now() + seconds
    until('time to pass', lambda: now() > end, each_second=each_second)


def command(number, *values):
    link.mav.command_long_send(1, 1, number, 0, *values, *[0] * (7 - len(values)))


def truth():
    state = latest['SIM_STATE']
    return ((state.lat_int / 1e7 - HOME[0]) * METRES_A_DEGREE[0], (state.lon_int / 1e7 - HOME[1]) * METRES_A_DEGREE[1],
            rest - state.alt)


def set_mode(mode):
    until(f'mode {mode}', lambda: latest['HEARTBEAT'].custom_mode == mode, each_second=lambda: command(176, 1, mode))


def arm():
    until('arming', link.motors_armed, each_second=lambda: command(400, 1))


def start_guidance():
    link.param_set_send('SIM_SPEEDUP', 1)
    wait(2)
    origin = f'{HOME[0]},{HOME[1]},{rest}'
    arguments = ['--source', 'sitl', '--mavlink', 'tcp:127.0.0.1:5762', '--origin', origin, '--format', 'jsonl']
    children.append(subprocess.Popen([*plan['command'], *arguments], stdout=open('rows.jsonl', 'w')))


def await_position():
    until('a position', lambda: 'LOCAL_POSITION_NED' in latest and latest['EKF_STATUS_REPORT'].flags & 0x10)
    wait(5)


def fly_to(north, east, down):
    set_mode(GUIDED)
    arm()
    until('take-off', lambda: truth()[2] < -1, each_second=lambda: command(22, 0, 0, 0, 0, 0, 0, 3))
    wait(3)
    yaw = math.radians(plan['heading'])
    link.mav.set_position_target_local_ned_send(0, 1, 1, 1, 0b100111111000, north, east, down, *[0] * 6, yaw, 0)
    until('the waypoint', lambda: math.dist(truth(), (north, east, down)) < 1)
    wait(5)


def land():
    """Measured where it first meets the ground."""
    set_mode(LAND)
    until('touchdown', lambda: truth()[2] > -0.005, 150)
    missed = math.hypot(*truth()[:2])
    until('disarming', lambda: not link.motors_armed())
    return missed


def landing():
    await_position()
    fly_to(6.4, -4.8, -20)
    start_guidance()
    wait(5)
    return {'missedM': land()}


def hover():
    start_guidance()
    await_position()
    fly_to(4, 3, -10)
    errors = []
    wait(30, lambda: errors.append(math.dist(truth()[:2], (4, 3))))
    return {'hoverM': math.sqrt(sum(error ** 2 for error in errors) / len(errors)), 'missedM': land()}


def dock():
    await_position()
    start_guidance()
    arm()
    set_mode(DOCK)
    until('docking', lambda: 'Docking complete' in latest['STATUSTEXT'].text)
    wait(3)
    return {'missedM': math.dist(truth()[:2], plan['dock'])}


try:
    STREAMS = {30: 10, 32: 2, 193: 2, 108: 25}
    while not all(name in latest for name in ('ATTITUDE', 'SIM_STATE', 'EKF_STATUS_REPORT')):
        for number, rate in STREAMS.items():
            command(511, number, 1e6 / rate)
        link.wait_heartbeat()
    wait(2)
    rest = latest['SIM_STATE'].alt
    print(json.dumps(globals()[plan['scenario']]()))
finally:
    for child in reversed(children):
        child.terminate()
        child.wait()
