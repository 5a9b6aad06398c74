"""A simulated descent, over and over, on every topic. Needs no hardware."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare('bluebearing'), 'config', 'simulation.yaml'])
    return LaunchDescription([
        DeclareLaunchArgument('config', default_value=config, description='the configuration file'),
        DeclareLaunchArgument('namespace', default_value='', description="the node's namespace"),
        DeclareLaunchArgument('view', default_value='', description='true serves the live page'),
        Node(
            package='bluebearing',
            executable='bluebearing_node',
            name='bluebearing',
            namespace=LaunchConfiguration('namespace'),
            arguments=[LaunchConfiguration('config'), '--wait'],
            parameters=[{'view': ParameterValue(LaunchConfiguration('view'), value_type=str)}],
            output='screen',
            respawn=True,
            respawn_delay=1.0,
        ),
    ])
