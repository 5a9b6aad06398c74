"""Pilots ArduPilot's simulator through one scenario while bluebearing guides it, and prints how close it truly came."""

import math
import time
from pathlib import Path

from ardupilot import ArduPilot, open_node_link
from pilot import plan, run, spawn

GUIDED, LAND, RETURN, DOCK = (15, 20, 21, None) if plan['model'] == 'quadplane' else (4, 9, 6, 8)
DRIFT_S = 8

if 'applet' in plan:
    Path('scripts').mkdir()
    Path('scripts/plane_precland.lua').write_text(Path(plan['applet']).read_text())
pilot = ArduPilot()
link, latest = pilot.link, pilot.latest


def start_guidance():
    link.param_set_send('SIM_SPEEDUP', 1)
    pilot.wait(2)
    pilot.start_guidance(*open_node_link())
    if 'deck' in plan:
        board_deck(plan['deck'])


def board_deck(speed):
    """The simulator's ship carries a landed vehicle north. The pad has been going that way since bluebearing started."""
    for name, value in {'SPEED': speed, 'PSIZE': 1e5, 'DSIZE': 1000, 'ENABLE': 1}.items():
        link.param_set_send(f'SIM_SHIP_{name}', value)
    pilot.until('the first report', lambda: Path('rows.jsonl').stat().st_size > 0)
    started = float(Path('rows.jsonl').read_text().split('"time":')[1].split(',')[0])
    pilot.pad = lambda: (speed * (time.time() - started), 0)


def await_position():
    pilot.until('a position', lambda: 'LOCAL_POSITION_NED' in latest and latest['EKF_STATUS_REPORT'].flags & 0x10)
    pilot.wait(5)


def drift_barometer(metres):
    for rate, seconds in ((metres / DRIFT_S, DRIFT_S), (0, 1)):
        for name in ('SIM_BARO_DRIFT', 'SIM_BAR2_DRIFT'):
            link.param_set_send(name, rate)
        pilot.wait(seconds)


def believed():
    return latest['LOCAL_POSITION_NED'].x, latest['LOCAL_POSITION_NED'].y


def fly_to(north, east, down):
    pilot.set_mode(GUIDED)
    pilot.arm()
    pilot.until('take-off', lambda: pilot.truth()[2] < -1, each_second=lambda: pilot.command(22, 0, 0, 0, 0, 0, 0, -down))
    if plan['model'] == 'quadplane':
        # It hovers where it took off, and the pad is put aside instead.
        pilot.until('the height', lambda: pilot.truth()[2] < down + 1)
    else:
        pilot.wait(3)
        yaw = math.radians(plan['heading'])
        link.mav.set_position_target_local_ned_send(0, 1, 1, 1, 0b100111111000, north, east, down, *[0] * 6, yaw, 0)
        pilot.until('the waypoint', lambda: math.dist(believed(), (north, east)) < 1 and pilot.truth()[2] < down + 3.5)
    pilot.wait(3)


def land():
    pilot.set_mode(LAND)
    return pilot.judge_landing()


def landing():
    await_position()
    pilot.pad = lambda: plan.get('pad', (0, 0))
    if plan.get('early'):
        start_guidance()
    fly_to(*plan.get('hover', (4, -3, -10)))
    if 'baro' in plan:
        drift_barometer(plan['baro'])
    if not plan.get('early'):
        start_guidance()
    pilot.wait(3)
    return land()


def going_home():
    """It takes off from the pad and returns. GNSS may jump as it turns back, and the return may be broken off by a landing."""
    await_position()
    start_guidance()
    pilot.wait(3)
    fly_to(*plan['hover'])
    if 'jumpM' in plan:
        link.param_set_send('SIM_GPS_GLITCH_X', plan['jumpM'] / 111_412)
        pilot.wait(25)
    pilot.set_mode(RETURN)
    if 'landsAtM' in plan:
        pilot.until('the place', lambda: math.hypot(*pilot.truth()[:2]) < plan['landsAtM'])
        pilot.set_mode(LAND)
    return pilot.judge_landing()


def twice():
    """The first flight ends on ground that the barometer has `baro` higher, where home is set anew."""
    first = landing()
    fly_to(-3, 4, -8)
    return {**land(), 'first': first}


def hover():
    if 'baroOnPad' in plan:
        drift_barometer(plan['baroOnPad'])
    start_guidance()
    await_position()
    fly_to(4, 3, -10)
    errors = []
    pilot.wait(plan.get('hoverS', 1), lambda: errors.append(math.dist(pilot.truth()[:2], (4, 3))))
    if 'baro' in plan:
        drift_barometer(plan['baro'])
    return {'hoverM': math.sqrt(sum(error ** 2 for error in errors) / len(errors)), **land()}


def dock():
    await_position()
    start_guidance()
    pilot.arm()
    pilot.set_mode(DOCK)
    pilot.until('the end', lambda: any(text.endswith(('Docking complete', 'docking stopped')) for text in pilot.said))
    pilot.wait(5)
    place = pilot.truth()[:2]
    return {'missedM': math.dist(place, plan['dock']), 'furthestM': math.hypot(*place), 'said': pilot.said}


def check():
    """What `bluebearing check` says, after these parameters are set with no reboot."""
    for name, value in plan.get('set', {}).items():
        link.param_set_send(name, value)
    pilot.wait(20)
    link.param_set_send('SIM_SPEEDUP', 1)
    pilot.wait(1)
    spawn([*plan['command'], '--mavlink', 'tcp:127.0.0.1:5763'], 'check.txt')
    pilot.until('the verdict', lambda: Path('check.txt').stat().st_size > 0)
    return {'lines': Path('check.txt').read_text().splitlines()}


def main():
    pilot.stream({30: 10, 32: 2, 193: 2, 108: 25, 0: 5}, 'ATTITUDE', 'SIM_STATE', 'EKF_STATUS_REPORT')
    return globals()[plan['scenario']]()


run(main)
