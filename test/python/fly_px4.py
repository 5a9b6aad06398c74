"""Pilots PX4's built-in simulator through one landing, guided by bluebearing or by perfect targets.

With `outNed`, it first flies there, and loses its GNSS.
"""

import math
import os
import subprocess
import sys
from pathlib import Path

from pilot import HOME, METRES_A_DEGREE, Pilot, plan, run, spawn

AUTO, TAKEOFF = 4, 2
REPOSITION, GLOBAL_INT, INT32 = 192, 5, 6
MODES = {'return': 5, 'land': 6, 'precision': 9}

build = Path(plan['binary']).parent.parent
lines = [line.split('\t') for file in plan['parameters'] for line in Path(file).read_text().splitlines() if line[:1] == '1']
parameters = {**{line[2]: line[3] for line in lines}, 'SIH_LOC_LAT0': HOME[0], 'SIH_LOC_LON0': HOME[1],
              'SIH_LOC_H0': HOME[2], 'NAV_DLL_ACT': 0, 'RTL_RETURN_ALT': 10, 'MIS_TAKEOFF_ALT': 10}
environment = {**os.environ, **{f'PX4_PARAM_{name}': str(value) for name, value in parameters.items()},
               'PX4_SIM_MODEL': 'sihsim_quadx', 'PX4_SIMULATOR': 'sihsim', 'PATH': f'{build}/bin:{os.environ["PATH"]}'}
spawn([plan['binary'], '-d', '-w', '.', str(build / 'etc')], 'simulator.log', stderr=subprocess.STDOUT, env=environment)
TRUTH = 'HIL_STATE_QUATERNION'
pilot = Pilot('udpin:127.0.0.1:14550', lambda latest: (latest[TRUTH].lat / 1e7, latest[TRUTH].lon / 1e7, latest[TRUTH].alt / 1000))


def set_mode(mode):
    pilot.until(f'mode {mode}', lambda: pilot.latest['HEARTBEAT'].custom_mode == (mode << 24 | AUTO << 16),
                each_second=lambda: pilot.command(176, 1, AUTO, mode))


def send_perfect_target(message):
    if message.get_type() == 'LOCAL_POSITION_NED':
        target = [own - true for own, true in zip((message.x, message.y, message.z), pilot.truth())]
        pilot.link.mav.landing_target_send(0, 0, 1, 0, 0, math.hypot(*pilot.truth()), 0, 0, *target, [1, 0, 0, 0], 1, 1)


def fly_out_and_lose_gnss(north, east, down):
    place = [round(1e7 * (home + metres / scale)) for home, metres, scale in zip(HOME, (north, east), METRES_A_DEGREE)]
    pilot.link.mav.command_int_send(1, 1, GLOBAL_INT, REPOSITION, 0, 0, -1, 1, 0, math.nan, *place, pilot.rest - down)
    pilot.until('the waypoint', lambda: math.dist(pilot.truth(), (north, east, down)) < 5)
    pilot.wait(4)
    pilot.link.param_set_send('SIM_GPS_USED', 0, INT32)
    pilot.wait(1)


def main():
    pilot.stream({30: 10, 32: 10, 115: 50, 0: 5}, 'ATTITUDE', TRUTH)
    pilot.pad = lambda: plan.get('pad', (0, 0))
    if plan.get('perfect'):
        pilot.on_message = send_perfect_target
    else:
        pilot.start_guidance('--mavlink', 'udpin:127.0.0.1:14540')
    pilot.wait(5)
    while pilot.truth()[2] > -1:
        set_mode(TAKEOFF)
        pilot.arm()
        pilot.wait(8)
        # At times SIH's barometer and compass fall silent as it arms.
        if 'No valid data from Baro' in Path('simulator.log').read_text():
            sys.exit('the simulator has failed')
    pilot.until('the height', lambda: pilot.truth()[2] < -8.5)
    pilot.wait(4)
    if 'outNed' in plan:
        fly_out_and_lose_gnss(*plan['outNed'])
    set_mode(MODES[plan['scenario']])
    return pilot.judge_landing()


run(main)
