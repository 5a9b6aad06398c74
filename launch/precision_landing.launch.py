"""Landing targets for an autopilot, from an array on the pad."""

import runpy
from pathlib import Path

from launch import LaunchDescription

describe = runpy.run_path(str(Path(__file__).with_name('bluebearing_launch.py')))['describe']


def generate_launch_description() -> LaunchDescription:
    return describe('precision_landing.yaml', {
        'source': "the receiver's serial device, or sitl",
        'mavlink': "the autopilot's address",
        'record': 'a new MCAP file, or a folder, to record to',
    })
