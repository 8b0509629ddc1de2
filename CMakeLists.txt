cmake_minimum_required(VERSION 3.21)
project(bci_limb)

option(BCI_LIMB_INTERFACES_ONLY "Build only the messages and services, as pip does" OFF)

set(interface_dependencies builtin_interfaces geometry_msgs std_msgs)
foreach(package ament_cmake ament_cmake_python rosidl_default_generators ${interface_dependencies})
  find_package(${package} REQUIRED)
endforeach()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})
include(cmake/drop_foreign_includes.cmake)

if(NOT BCI_LIMB_INTERFACES_ONLY)
  include(cmake/install_nodes.cmake)
  # A source distribution has no tests.
  if(BUILD_TESTING AND EXISTS "${PROJECT_SOURCE_DIR}/test/support")
    include(cmake/register_tests.cmake)
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
