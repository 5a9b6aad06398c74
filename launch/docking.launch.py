"""detected_dock_pose for Nav2, from an array on the robot. With no receiver and no arguments, a simulated robot docks."""

import runpy
from pathlib import Path

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration, PythonExpression

describe = runpy.run_path(str(Path(__file__).with_name('bluebearing_launch.py')))['describe']


def generate_launch_description() -> LaunchDescription:
    # A robot that has a configuration of its own must wait for its receiver, and never get a simulated dock.
    is_shipped = ["'", LaunchConfiguration('config'), "'.endswith('/share/bluebearing/config/docking.yaml')"]
    has_receiver = any(Path('/dev').glob('ttyACM*'))
    source = '' if has_receiver else PythonExpression(["'simulation' if ", *is_shipped, " else ''"])
    return describe(
        'docking.yaml',
        {'source': "the receiver's serial device, or simulation", 'view': 'true serves the live page'},
        topics={
            'attitude': ('imu/data', "the topic of the robot's attitude, if it has one"),
            'odom': ('odom', "the topic of the robot's own odometry"),
        },
        fixed_frame='base_link',
        defaults={'source': source},
    )
