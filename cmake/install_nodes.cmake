# Installs the Python module, the shared files, the program and one executable for each node.

function(install_entry_point name destination module function arguments)
  set(script "${PROJECT_BINARY_DIR}/entry_points/${name}")
  configure_file(cmake/entry_point.py.in "${script}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${script}" DESTINATION "${destination}")
endfunction()

ament_get_python_install_dir(python_dir)
install(DIRECTORY bci_limb_nodes DESTINATION "${python_dir}" PATTERN __pycache__ EXCLUDE)

foreach(folder config firmware launch urdf)
  install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME} OPTIONAL PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
endforeach()

install_entry_point(bci-limb bin bci_limb_nodes.cli.main main "")
file(GLOB node_files CONFIGURE_DEPENDS bci_limb_nodes/ros/nodes/*_node.py)
foreach(file ${node_files})
  string(REGEX REPLACE "^.*/(.+)_node\\.py$" "\\1" node "${file}")
  install_entry_point(${node} lib/${PROJECT_NAME} bci_limb_nodes.ros.runtime.main run_node "\"${node}\"")
endforeach()
