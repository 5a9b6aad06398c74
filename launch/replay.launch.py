"""Plays a recording at its own pace; or, by default, estimates from the frames that `ros2 bag play` publishes."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution, PythonExpression
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare('bluebearing'), 'config', 'replay.yaml'])
    return LaunchDescription([
        DeclareLaunchArgument('config', default_value=config, description='the configuration file'),
        DeclareLaunchArgument('namespace', default_value='', description="the node's namespace"),
        DeclareLaunchArgument('source', default_value='', description='a recording, in place of the topic frames'),
        DeclareLaunchArgument('loop', default_value='', description='true plays the recording again when it ends'),
        DeclareLaunchArgument('use_sim_time', default_value='false', description='true for `ros2 bag play --clock`'),
        Node(
            package='bluebearing',
            executable='bluebearing_node',
            name='bluebearing',
            namespace=LaunchConfiguration('namespace'),
            arguments=[LaunchConfiguration('config'), '--wait'],
            parameters=[{
                'source': ParameterValue(LaunchConfiguration('source'), value_type=str),
                'loop': ParameterValue(LaunchConfiguration('loop'), value_type=str),
                'use_sim_time': ParameterValue(LaunchConfiguration('use_sim_time'), value_type=bool),
            }],
            output='screen',
            # A recording that has ended is not played again.
            respawn=PythonExpression(['not r"""', LaunchConfiguration('source'), ' """.strip()']),
            respawn_delay=1.0,
        ),
    ])
