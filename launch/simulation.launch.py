"""A simulated descent, over and over, on every topic. Needs no hardware."""

import runpy
from pathlib import Path

from launch import LaunchDescription

describe = runpy.run_path(str(Path(__file__).with_name('bluebearing_launch.py')))['describe']


def generate_launch_description() -> LaunchDescription:
    return describe('simulation.yaml', {'view': 'true serves the live page'})
