"""Makes the ROS 2 wheels in this virtual environment usable from Node.js and CMake."""
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy

prefix = Path(sys.prefix)
patchelf = prefix / "bin" / "patchelf"

# rcl links to Python bindings that it never calls, and they cannot load outside Python.
for name in ("librcl.so", "librcl_action.so", "librcl_lifecycle.so"):
    library = prefix / "lib" / name
    for needed in subprocess.check_output([patchelf, "--print-needed", library], text=True).split():
        if "__rosidl_generator_py" in needed:
            subprocess.check_call([patchelf, "--remove-needed", needed, library])


def local_include(match):
    return numpy.get_include() if "numpy" in match.group() else sysconfig.get_path("include")


# The CMake files name include folders of the computer that built the wheels.
for path in prefix.glob("share/*/cmake/*.cmake"):
    text = path.read_text()
    repaired = re.sub(r'/[^;"]*cp3\d+-cp3\d+[^;"]*include[^;"]*', local_include, text)
    if repaired != text:
        path.write_text(repaired)

# rclnodejs finds ROS by looking for this command, which the wheels do not have.
placeholder = prefix / "bin" / "ros2"
placeholder.write_text('#!/bin/sh\necho "The test ROS 2 has no ros2 command line." >&2\nexit 1\n')
placeholder.chmod(0o755)
