"""Starts ArduPilot's simulator as the plan says, and pilots it."""

import subprocess
import sys
from pathlib import Path

from pilot import HOME, Pilot, plan, spawn

FAST = 8


class ArduPilot(Pilot):
    def __init__(self):
        spawn([plan['binary'], '--model', plan['model'], '--wipe', '--speedup', str(FAST),
               '--home', ','.join(map(str, (*HOME, plan['heading']))), '--defaults', ','.join(plan['parameters'])],
              'simulator.log', stderr=subprocess.STDOUT)
        super().__init__('tcp:127.0.0.1:5760',
                         lambda latest: (latest['SIM_STATE'].lat_int / 1e7, latest['SIM_STATE'].lon_int / 1e7, latest['SIM_STATE'].alt))

    def set_mode(self, mode):
        self.until(f'mode {mode}', lambda: self.latest['HEARTBEAT'].custom_mode == mode,
                   each_second=lambda: self.command(176, 1, mode))


def open_node_link():
    """Gives bluebearing's flags for it. If the plan has a telemetry radio, this starts that."""
    if not plan.get('radio'):
        return ['--mavlink', 'tcp:127.0.0.1:5763']
    spawn([sys.executable, str(Path(__file__).with_name('radio.py')), '5762', '5790'], 'radio.log')
    return ['--mavlink', 'tcp:127.0.0.1:5790', '--sim-mavlink', 'tcp:127.0.0.1:5763']
