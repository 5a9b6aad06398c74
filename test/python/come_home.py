"""Flies or sails ArduPilot's simulator out, fails its GNSS, asks for a return, and prints how that truly ended."""

import math
import random
import time
from pathlib import Path

from ardupilot import ArduPilot, open_node_link
from pilot import HOME, METRES_A_DEGREE, children, plan, run, spawn

MODES = {'quad': {'guided': 4, 'return': 6}, 'plane': {'auto': 10}, 'motorboat': {'guided': 15, 'return': 11, 'dock': 8}}
TICK_S = 0.2
random.seed(plan['seed'])

pilot = ArduPilot()
link, latest = pilot.link, pilot.latest


def toward(degrees, length):
    return length * math.cos(math.radians(degrees)), length * math.sin(math.radians(degrees))


class Field:
    """The wind's gusts, and GNSS's noise and fault, which are played through the simulator's parameters."""

    def __init__(self):
        self.ticks, self.fault_at, self.gust, self.noise = 0, math.inf, [0, 0], [0, 0]
        self.way = random.uniform(0, 360)
        self.sent, self.news, self.most_lean = {}, {}, 0

    def set(self, name, value):
        if self.sent.get(name, 0) != value:
            link.param_set_send(name, value)
        self.sent[name] = value

    def offset(self, since):
        fault = plan['fault']
        if fault == 'glitches' and since % 22 < 2:
            return toward(self.way + 100 * (since // 22), 40)
        return toward(self.way, {'jump': 200, 'drag': since}.get(fault, 0))

    def follow(self, message):
        since = pilot.now() - self.fault_at
        if message.get_type() == 'STATUSTEXT':
            self.news.setdefault(message.text, pilot.now())
        if message.get_type() == 'ATTITUDE' and since > 0:
            self.most_lean = max(self.most_lean, math.degrees(math.acos(math.cos(message.roll) * math.cos(message.pitch))))
        if int(pilot.now() / TICK_S) == self.ticks:
            return
        self.ticks = int(pilot.now() / TICK_S)
        self.blow(since)
        keep = math.exp(-TICK_S / 30)
        self.noise = [keep * part + random.gauss(0, plan.get('noiseM', 0) * math.sqrt(1 - keep ** 2)) for part in self.noise]
        offset = self.offset(since) if since > 0 else (0, 0)
        for axis, noise, moved, scale in zip('XY', self.noise, offset, METRES_A_DEGREE):
            self.set(f'SIM_GPS_GLITCH_{axis}', (noise + moved) / scale)
        if since > 0:
            brief = plan['fault'] == 'glitches' and 11 < since % 22 < 13
            self.set('SIM_GPS_DISABLE', int(plan['fault'] == 'loss' or brief))
            self.set('SIM_GPS_JAM', int(plan['fault'] == 'jamming'))
        for name in ('SIM_BARO_DRIFT', 'SIM_BAR2_DRIFT'):
            self.set(name, plan.get('baroM', 0) / 8 if 0 < since < 8 else 0)

    def blow(self, since):
        # Nothing ties a plane or a boat down, so the wind waits for them.
        if self.ticks % 5 or (plan['model'] != 'quad' and not link.motors_armed()):
            return
        keep = math.exp(-1 / 4)
        self.gust = [keep * part + random.gauss(0, math.sqrt(1 - keep ** 2)) for part in self.gust]
        veer = plan.get('veerDeg', 0) * max(0, min(1, since / 10))
        north, east = (steady + gust for steady, gust in zip(toward(plan['windDeg'] + veer, 5), self.gust))
        self.set('SIM_WIND_SPD', math.hypot(north, east))
        self.set('SIM_WIND_DIR', math.degrees(math.atan2(east, north)) % 360)

    def when(self, words):
        """From the fault."""
        return next((round(at - self.fault_at, 1) for text, at in self.news.items() if words in text), None)


field = Field()


def set_mode(name):
    pilot.set_mode(MODES[plan['model']][name])


def start_node(*more):
    ends = open_node_link()
    spawn([*plan['command'], '--source', 'sitl', '--format', 'jsonl', '--survey-file', 'survey.yaml', *ends, *more], 'rows.jsonl')
    return time.time()


def origin():
    """This tells the simulated radio where the pad is. The backup makes no use of it."""
    latitude, longitude = (home + metres / scale for home, metres, scale in zip(HOME, pilot.pad(), METRES_A_DEGREE))
    return ['--origin', f'{latitude},{longitude},{pilot.rest}']


def go_to(north, east, down):
    local, (from_north, from_east, _) = latest['LOCAL_POSITION_NED'], pilot.truth()
    goal = (local.x + north - from_north, local.y + east - from_east, down)
    link.mav.set_position_target_local_ned_send(0, 1, 1, 1, 0b110111111000, *goal, *[0] * 8)
    pilot.until('the waypoint', lambda: math.dist(pilot.truth()[:2], (north, east)) < 8)
    pilot.wait(4)


def copter(started):
    up = plan.get('upM', 40)
    set_mode('guided')
    pilot.arm()
    pilot.until('take-off', lambda: pilot.truth()[2] < -1, each_second=lambda: pilot.command(22, 0, 0, 0, 0, 0, 0, up))
    pilot.until('the height', lambda: pilot.truth()[2] < 3 - up)
    go_to(*toward(plan['course'], plan.get('outM', 100)), -up)
    pilot.until('its moment', lambda: time.time() - started > plan.get('faultAtS', 0))
    field.fault_at = pilot.now()
    pilot.wait(1)
    set_mode('return')
    if 'stationSetsAtS' in plan:
        pilot.wait(plan['stationSetsAtS'])
        pilot.command(42007, plan['stationSet'])
    if plan.get('restart'):
        pilot.wait(6)
        children[-1].kill()
        start_node(*origin())
    return pilot.judge_landing()


def on_runway(forward, right):
    ahead, aside = toward(plan['heading'], forward), toward(plan['heading'] + 90, right)
    return [round(1e7 * (home + (a + b) / scale)) for home, a, b, scale in zip(HOME, ahead, aside, METRES_A_DEGREE)]


def upload(items):
    link.mav.mission_count_send(1, 1, len(items))
    while (asked := link.recv_match(type=['MISSION_REQUEST', 'MISSION_ACK'], blocking=True)).get_type() != 'MISSION_ACK':
        command, (forward, right, up) = items[asked.seq]
        link.mav.mission_item_int_send(1, 1, asked.seq, 3, command, 0, 1, 15 * (command == 22), 0, 0, 0, *on_runway(forward, right), up)


def plane(_):
    """It takes off from its touchdown point, over the array, flies one circuit, and lands. GNSS fails on the downwind leg."""
    legs = plan['circuit']
    upload([(16, (0, 0, 0)), (22, (150, 0, 25)), *[(16, leg) for leg in legs], (21, (0, 0, 0))])

    def place():
        north, east, _ = pilot.truth()
        ahead = toward(plan['heading'], 1)
        return north * ahead[0] + east * ahead[1], east * ahead[0] - north * ahead[1]

    pilot.wait(5)
    set_mode('auto')
    pilot.arm()
    pilot.until('the downwind leg', lambda: latest['MISSION_CURRENT'].seq == len(legs) and place()[0] < plan['failsAtM'], 300)
    field.fault_at = pilot.now()
    pilot.until('touchdown', lambda: pilot.truth()[2] > -0.05, 200)
    return {'missedM': round(abs(place()[1]), 2), 'beyondM': round(place()[0], 1)}


def boat(_):
    """Return brings it within a few metres, as it would by GNSS, and Dock mode does the rest."""
    set_mode('guided')
    pilot.arm()
    go_to(*toward(plan['course'], 60), 0)
    field.fault_at = pilot.now()
    pilot.wait(1)
    set_mode('return')
    pilot.wait(2)
    pilot.until('the berth', lambda: latest['NAV_CONTROLLER_OUTPUT'].wp_dist < 10)
    set_mode('dock')
    pilot.until('docking', lambda: field.when('Docking complete') is not None)
    return {'missedM': round(math.hypot(*pilot.truth()[:2]), 2)}


def main():
    pilot.stream({30: 10, 32: 10, 193: 2, 108: 10, 42: 2, 62: 5, 0: 5}, 'ATTITUDE', 'SIM_STATE', 'EKF_STATUS_REPORT')
    pilot.until('a position', lambda: 'LOCAL_POSITION_NED' in latest and latest['EKF_STATUS_REPORT'].flags & 0x10)
    pilot.wait(12)
    link.param_set_send('SIM_SPEEDUP', 1)
    pilot.wait(2)
    # The simulated boat lurches forward as it boots, so its berth is where it is now.
    berth = pilot.truth()[:2]
    pilot.pad = lambda: berth
    started = start_node(*(origin() if plan['model'] == 'motorboat' else []))
    pilot.until('the node', lambda: Path('rows.jsonl').stat().st_size > 0)
    pilot.on_message = field.follow
    result = {'quad': copter, 'plane': plane, 'motorboat': boat}[plan['model']](started)
    times = {'readyS': 'backup ready', 'handedOverS': 'handed over', 'failsafeS': 'EKF variance', 'padMovedS': 'pad moved',
             'seenOnOursS': 'is flying on bearings', 'seenOffOursS': 'left to the pilot'}
    return {**result, **{key: field.when(words) for key, words in times.items()}, 'mostLeanDeg': round(field.most_lean)}


run(main)
