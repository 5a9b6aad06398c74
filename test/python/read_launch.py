"""Prints the node that a launch file starts with its default arguments, where launch and launch_ros are not installed."""

import json
import os
import runpy
import sys
import types

path, prefix = sys.argv[1:]
defaults = {}
STAND_INS = {
    'launch': {'LaunchDescription': list},
    'launch.actions': {
        'DeclareLaunchArgument': lambda name, default_value, description: defaults.update({name: default_value}),
    },
    'launch.conditions': {'IfCondition': str},
    'launch.substitutions': {
        'LaunchConfiguration': lambda name: defaults.get(name, ''),
        'PythonExpression': lambda parts: eval(''.join(parts)),
        'PathJoinSubstitution': lambda parts: os.path.join(*parts),
    },
    'launch_ros': {},
    'launch_ros.actions': {'Node': dict},
    'launch_ros.parameter_descriptions': {'ParameterValue': lambda value, value_type: value},
    'launch_ros.substitutions': {'FindPackageShare': lambda package: os.path.join(prefix, 'share', package)},
}
for name, members in STAND_INS.items():
    sys.modules[name] = types.SimpleNamespace(**members)
print(json.dumps(runpy.run_path(path)['generate_launch_description']()[-1]))
