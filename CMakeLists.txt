cmake_minimum_required(VERSION 3.20)
project(rrrp_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(diagnostic_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/FleetPlan.msg
  msg/FleetStatus.msg
  msg/RendezvousAssignment.msg
  msg/RendezvousPlan.msg
  msg/Reservation.msg
  msg/Step.msg
  msg/UavOrders.msg
  msg/UgvOrders.msg
  msg/UgvStop.msg
  msg/VehicleStatus.msg
  srv/RechargeNow.srv
  DEPENDENCIES builtin_interfaces diagnostic_msgs geometry_msgs std_msgs)

# CMake refuses to export an include folder that lies in the checkout, as numpy's does when the
# virtual environment is there. Only this build needs it.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${bindings})
  get_target_property(folders ${bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders)
    set_property(TARGET ${bindings}
      PROPERTY INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${folders}>")
  endif()
endif()

# The message generator has already claimed ament_python_install_package for this name, so the
# library is installed beside the generated msg/ and srv/, which replace msg.py and srv.py.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION ${python_dir}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE PATTERN "msg.py" EXCLUDE PATTERN "srv.py" EXCLUDE)

function(install_executable name module)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/executables/${name})
  configure_file(resource/executable.in ${script} @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  foreach(folder lib/${PROJECT_NAME} ${ARGN})
    install(PROGRAMS ${script} DESTINATION ${folder})
  endforeach()
endfunction()

install_executable(planner ros.planner.node)
install_executable(fleet_sim ros.fleet_sim.node)
install_executable(px4_follower ros.px4.node)
install_executable(console ros.console.node)
install_executable(ugv_stop ros.ugv_stop.node)
install_executable(gazebo_driver ros.gazebo_driver.node)
install_executable(ugv_driver ros.ugv_driver.node)
install_executable(ardupilot_follower ros.ardupilot.follower_node)
install_executable(ardupilot_driver ros.ardupilot.driver_node)
install_executable(rrrp cli.main bin)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(tests test WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
