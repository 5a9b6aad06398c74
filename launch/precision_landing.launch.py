"""Landing targets for an autopilot, from an array on the pad. An empty argument leaves the configuration's value."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare('bluebearing'), 'config', 'precision_landing.yaml'])
    return LaunchDescription([
        DeclareLaunchArgument('config', default_value=config, description='the configuration file'),
        DeclareLaunchArgument('namespace', default_value='', description="the node's namespace"),
        DeclareLaunchArgument('source', default_value='', description="the receiver's serial device, or sitl"),
        DeclareLaunchArgument('mavlink', default_value='', description="the autopilot's address"),
        DeclareLaunchArgument('record', default_value='', description='a new MCAP file to record to'),
        Node(
            package='bluebearing',
            executable='bluebearing_node',
            name='bluebearing',
            namespace=LaunchConfiguration('namespace'),
            arguments=[LaunchConfiguration('config'), '--wait'],
            parameters=[{
                name: ParameterValue(LaunchConfiguration(name), value_type=str)
                for name in ('source', 'mavlink', 'record')
            }],
            output='screen',
            respawn=True,
            respawn_delay=1.0,
        ),
    ])
