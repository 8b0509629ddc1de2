# The quick set for `colcon test`. It needs only pytest, and runs against what was installed.

find_package(ament_cmake_pytest REQUIRED)

foreach(file
    test_stored_files.py
    control/test_controller.py
    hardware/test_supervisor.py
    robots/test_laws.py
    ros/test_marker_node.py)
  cmake_path(GET file STEM name)
  # pyproject.toml would put the source tree before the install.
  ament_add_pytest_test(${name} test/${file}
    ENV "PYTEST_ADDOPTS=--override-ini=pythonpath=test"
    TIMEOUT 300
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}")
endforeach()
