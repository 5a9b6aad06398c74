"""Plays a recording at its own pace; or, by default, estimates from the frames that `ros2 bag play` publishes."""

import runpy
from pathlib import Path

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration, PythonExpression

describe = runpy.run_path(str(Path(__file__).with_name('bluebearing_launch.py')))['describe']


def generate_launch_description() -> LaunchDescription:
    return describe(
        'replay.yaml',
        {'source': 'a recording, in place of the topic frames', 'loop': 'true plays the recording again when it ends'},
        # A recording that has ended is not played again.
        respawn=PythonExpression(['not r"""', LaunchConfiguration('source'), ' """.strip()']),
    )
