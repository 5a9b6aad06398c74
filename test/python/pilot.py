"""What the pilots of both simulators share: a link, simulated time, and the judging of a landing.

A pilot's one argument is JSON: the binary, parameter files, the scenario, and the command that starts bluebearing.
Run it in an empty folder, in a network namespace of its own: the simulators listen on every interface.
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
children = []


def spawn(command, output, **options):
    children.append(subprocess.Popen(command, stdout=open(output, 'w'), **options))


class Pilot:
    def __init__(self, address, truth):
        """`truth` gives latitude, longitude and altitude from the latest messages."""
        self.link = mavutil.mavlink_connection(address, retries=60)
        if not self.link.wait_heartbeat(timeout=90):
            sys.exit('the simulator sent no heartbeat')
        self.latest, self.place, self.rest, self.said = self.link.messages, truth, 0, []
        self.pad = lambda: (0, 0)
        self.on_message = lambda message: None

    def now(self):
        return self.latest['ATTITUDE'].time_boot_ms / 1000 if 'ATTITUDE' in self.latest else 0

    def truth(self):
        """From the pad, in NED."""
        latitude, longitude, altitude = self.place(self.latest)
        north, east = self.pad()
        return ((latitude - HOME[0]) * METRES_A_DEGREE[0] - north, (longitude - HOME[1]) * METRES_A_DEGREE[1] - east,
                self.rest - altitude)

    def until(self, what, condition, seconds=120, each_second=lambda: None):
        deadline, acted = self.now() + seconds, 0
        while not condition():
            message = self.link.recv_match(blocking=True, timeout=30)
            if message is None or self.now() > deadline:
                sys.exit(f'gave up waiting for {what}')
            self.on_message(message)
            if message.get_type() == 'STATUSTEXT':
                self.said.append(message.text)
                print(f'{self.now():.1f} {message.text}', file=sys.stderr)
            if self.now() > acted + 1:
                acted = self.now()
                each_second()

    def wait(self, seconds, each_second=lambda: None):
        end = self.now() + seconds
        self.until('time to pass', lambda: self.now() > end, seconds + 10, each_second)

    def command(self, number, *values):
        self.link.mav.command_long_send(1, 1, number, 0, *values, *[0] * (7 - len(values)))

    def stream(self, rates, *awaited):
        while not all(name in self.latest for name in awaited):
            for number, rate in rates.items():
                self.command(511, number, 1e6 / rate)
            self.link.wait_heartbeat()
        self.wait(2)
        self.rest = self.place(self.latest)[2]

    def arm(self):
        self.until('arming', self.link.motors_armed, each_second=lambda: self.command(400, 1))

    def start_guidance(self, *arguments):
        origin = f'{HOME[0]},{HOME[1]},{self.rest - plan.get("originDownM", 0)}'
        source = ['--source', 'sitl', '--origin', origin]
        if 'stuckAt' in plan:
            receiver = os.path.join(os.path.dirname(__file__), 'stuck_receiver.py')
            spawn([sys.executable, receiver, '7000', *map(str, plan['stuckAt'])], 'receiver.log')
            source = ['--source', 'tcp:127.0.0.1:7000']
        spawn([*plan['command'], *source, '--format', 'jsonl', *arguments], 'rows.jsonl')

    def judge_landing(self):
        """The miss is measured where it first meets the ground."""
        start, gone = self.truth()[:2], [0]

        def landed():
            gone.append(math.dist(self.truth()[:2], start))
            return self.truth()[2] > -0.005

        self.until('touchdown', landed, 150)
        result = {'missedM': round(math.hypot(*self.truth()[:2]), 3), 'touchdowns': 1, 'furthestM': round(max(gone), 2)}
        touched, down = self.now(), True

        def ended():
            nonlocal down
            height = -self.truth()[2]
            result['touchdowns'] += not down and height < 0.005
            down = height < (0.1 if down else 0.005)
            return not self.link.motors_armed() or self.now() > touched + 30

        self.until('disarming', ended)
        told = [text[13:] for text in self.said if text.startswith('bluebearing')]
        return {**result, 'disarmS': round(self.now() - touched, 1), 'told': told}


def run(scenario):
    try:
        print(json.dumps(scenario()))
    finally:
        for child in reversed(children):
            child.terminate()
            child.wait()
