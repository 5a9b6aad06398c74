cmake_minimum_required(VERSION 3.16)
project(bluebearing)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME} msg/Bearing.msg msg/Closing.msg msg/Integrity.msg msg/IqFrame.msg DEPENDENCIES geometry_msgs std_msgs)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME})
install(PROGRAMS scripts/bluebearing_node scripts/bluebearing DESTINATION lib/${PROJECT_NAME})

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# Last, because rclnodejs makes its bindings from messages that are already installed.
configure_file(scripts/colcon-install.cmake.in colcon-install.cmake @ONLY)
install(SCRIPT "${CMAKE_CURRENT_BINARY_DIR}/colcon-install.cmake")
