"""What the launch files have in common. An argument left empty leaves the configuration's value."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def describe(config: str, settings: dict, topics: dict | None = None, fixed_frame: str = 'map',
             respawn: object = True, defaults: dict | None = None) -> LaunchDescription:
    """`settings` gives each one's description, `defaults` any that is not empty, and `topics` both."""
    topics = topics or {}
    defaults = defaults or {}
    settings = {**settings, 'frame_prefix': "put before the names of the node's own tf frames, such as left/"}

    def shared(name: str) -> PathJoinSubstitution:
        return PathJoinSubstitution([FindPackageShare('bluebearing'), 'config', name])

    arguments = {
        'config': (shared(config), 'the configuration file'),
        'namespace': ('', "the node's namespace"),
        'rviz': ('false', 'true starts RViz'),
        'use_sim_time': ('', 'true takes the time from /clock, as for `ros2 bag play --clock`'),
        **{name: (defaults.get(name, ''), description) for name, description in settings.items()},
        **topics,
    }
    namespace = LaunchConfiguration('namespace')
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=default, description=description)
          for name, (default, description) in arguments.items()),
        Node(
            package='rviz2',
            executable='rviz2',
            namespace=namespace,
            arguments=['-d', shared('bluebearing.rviz'), '-f', fixed_frame],
            condition=IfCondition(LaunchConfiguration('rviz')),
        ),
        Node(
            package='bluebearing',
            executable='bluebearing_node',
            name='bluebearing',
            namespace=namespace,
            arguments=[LaunchConfiguration('config'), '--wait'],
            parameters=[{
                name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in (*settings, 'use_sim_time')
            }],
            remappings=[(name, LaunchConfiguration(name)) for name in topics],
            output='screen',
            respawn=respawn,
            respawn_delay=1.0,
        ),
    ])
