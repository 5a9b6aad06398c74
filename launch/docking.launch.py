"""detected_dock_pose for Nav2, from an array on the robot. With no receiver and no arguments, a simulated robot docks."""

import runpy
from pathlib import Path

from launch import LaunchDescription

describe = runpy.run_path(str(Path(__file__).with_name('bluebearing_launch.py')))['describe']


def generate_launch_description() -> LaunchDescription:
    return describe(
        'docking.yaml',
        {'source': "the receiver's serial device"},
        topics={
            'attitude': ('imu/data', "the topic of the robot's attitude"),
            'odom': ('odom', "the topic of the robot's own odometry"),
        },
        fixed_frame='base_link',
    )
