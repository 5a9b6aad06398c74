"""detected_dock_pose for Nav2, from an array on the robot. An empty argument leaves the configuration's value."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare('bluebearing'), 'config', 'docking.yaml'])
    return LaunchDescription([
        DeclareLaunchArgument('config', default_value=config, description='the configuration file'),
        DeclareLaunchArgument('namespace', default_value='', description="the node's namespace"),
        DeclareLaunchArgument('source', default_value='', description="the receiver's serial device"),
        DeclareLaunchArgument('attitude', default_value='imu/data', description="the topic of the robot's attitude"),
        Node(
            package='bluebearing',
            executable='bluebearing_node',
            name='bluebearing',
            namespace=LaunchConfiguration('namespace'),
            arguments=[LaunchConfiguration('config'), '--wait'],
            parameters=[{'source': ParameterValue(LaunchConfiguration('source'), value_type=str)}],
            remappings=[('attitude', LaunchConfiguration('attitude'))],
            output='screen',
            respawn=True,
            respawn_delay=1.0,
        ),
    ])
