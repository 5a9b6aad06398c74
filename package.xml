<?xml version="1.0"?>
<package format="3">
  <name>bluebearing</name>
  <version>0.1.0</version>
  <description>Bluetooth direction finding for robots: nRF52833 IQ reports to bearings, poses and landing targets</description>
  <maintainer email="maintainers@bluebearing.invalid">The bluebearing project</maintainer>
  <license>Apache-2.0</license>

  <!-- Node.js 20.20.2 or later, with npm, is needed too. Distributions carry older ones, so it has no rosdep key here. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>rcl</depend>
  <depend>rcl_interfaces</depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>rosgraph_msgs</depend>
  <depend>sensor_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>visualization_msgs</depend>

  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
