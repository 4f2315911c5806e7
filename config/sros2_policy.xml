<?xml version="1.0" encoding="UTF-8"?>
<!-- What each node of mission.yaml may say and hear. docs/deployment.md shows how to use it.
     Put no comment between the enclaves: sros2 takes it for one. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/planner">
      <!-- The second profile is for UAVs with source: px4. A star stands for the _vN of a PX4 release.
           The third is for UGVs on call. -->
      <profiles>
        <profile ns="/" node="rrrp_planner">
          <topics subscribe="ALLOW">
            <topic>uav1/odom</topic>
            <topic>uav1/battery</topic>
            <topic>uav1/landed</topic>
            <topic>uav2/odom</topic>
            <topic>uav2/battery</topic>
            <topic>uav2/landed</topic>
            <topic>ugv1/odom</topic>
            <topic>ugv1/battery</topic>
            <topic>ugv2/odom</topic>
            <topic>ugv2/battery</topic>
            <topic>/clock</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>uav1/orders</topic>
            <topic>uav1/rendezvous</topic>
            <topic>uav2/orders</topic>
            <topic>uav2/rendezvous</topic>
            <topic>ugv1/charging_schedule</topic>
            <topic>ugv2/charging_schedule</topic>
            <topic>planner_time</topic>
            <topic>~/plan</topic>
            <topic>~/fleet_plan</topic>
            <topic>~/alarms</topic>
            <topic>~/status</topic>
            <topic>~/markers</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="rrrp_planner">
          <topics subscribe="ALLOW">
            <topic>/fmu/out/vehicle_local_position*</topic>
            <topic>/fmu/out/battery_status*</topic>
            <topic>/fmu/out/vehicle_land_detected*</topic>
            <topic>/fmu/out/wind*</topic>
            <topic>/px4_1/fmu/out/vehicle_local_position*</topic>
            <topic>/px4_1/fmu/out/battery_status*</topic>
            <topic>/px4_1/fmu/out/vehicle_land_detected*</topic>
            <topic>/px4_1/fmu/out/wind*</topic>
          </topics>
        </profile>
        <profile ns="/" node="rrrp_planner">
          <topics publish="ALLOW">
            <topic>ugv1/orders</topic>
            <topic>ugv1/path</topic>
            <topic>ugv2/orders</topic>
            <topic>ugv2/path</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/console">
      <profiles>
        <profile ns="/" node="rrrp_console">
          <topics subscribe="ALLOW">
            <topic>rrrp_planner/status</topic>
            <topic>rrrp_planner/fleet_plan</topic>
            <topic>rrrp_planner/alarms</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services request="ALLOW">
            <service>rrrp_planner/recall</service>
            <service>rrrp_planner/resume</service>
            <service>rrrp_planner/recharge_now</service>
            <service>rrrp_planner/set_parameters</service>
          </services>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="rrrp_console">
          <topics subscribe="ALLOW">
            <topic>ugv1/orders</topic>
            <topic>ugv2/orders</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/uav1">
      <!-- The first profile is px4_follower. The second is for a follower and a driver of your own. -->
      <profiles>
        <profile ns="/" node="uav1_follower">
          <topics subscribe="ALLOW">
            <topic>uav1/orders</topic>
            <topic>uav1/rendezvous</topic>
            <topic>ugv1/odom</topic>
            <topic>ugv2/odom</topic>
            <topic>/fmu/out/vehicle_local_position*</topic>
            <topic>/fmu/out/battery_status*</topic>
            <topic>/fmu/out/vehicle_status*</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/fmu/in/offboard_control_mode</topic>
            <topic>/fmu/in/trajectory_setpoint</topic>
            <topic>/fmu/in/vehicle_command</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/uav1" node="follower">
          <topics subscribe="ALLOW">
            <topic>orders</topic>
            <topic>rendezvous</topic>
            <topic>/ugv1/odom</topic>
            <topic>/ugv2/odom</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>odom</topic>
            <topic>battery</topic>
            <topic>landed</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/uav2">
      <profiles>
        <profile ns="/" node="uav2_follower">
          <topics subscribe="ALLOW">
            <topic>uav2/orders</topic>
            <topic>uav2/rendezvous</topic>
            <topic>ugv1/odom</topic>
            <topic>ugv2/odom</topic>
            <topic>/px4_1/fmu/out/vehicle_local_position*</topic>
            <topic>/px4_1/fmu/out/battery_status*</topic>
            <topic>/px4_1/fmu/out/vehicle_status*</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/px4_1/fmu/in/offboard_control_mode</topic>
            <topic>/px4_1/fmu/in/trajectory_setpoint</topic>
            <topic>/px4_1/fmu/in/vehicle_command</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/uav2" node="follower">
          <topics subscribe="ALLOW">
            <topic>orders</topic>
            <topic>rendezvous</topic>
            <topic>/ugv1/odom</topic>
            <topic>/ugv2/odom</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>odom</topic>
            <topic>battery</topic>
            <topic>landed</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/ugv1">
      <!-- The first profile is ugv_stop. The second is for the nodes of the rover itself.
           The third is ugv_driver, for a UGV on call. -->
      <profiles>
        <profile ns="/" node="ugv_stop">
          <topics subscribe="ALLOW">
            <topic>ugv1/charging_schedule</topic>
            <topic>ugv1/odom</topic>
            <topic>uav1/odom</topic>
            <topic>uav2/odom</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>ugv1/charging_lock</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/ugv1" node="follower">
          <topics subscribe="ALLOW">
            <topic>charging_schedule</topic>
            <topic>charging_lock</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>odom</topic>
            <topic>battery</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="ugv_driver">
          <topics subscribe="ALLOW">
            <topic>ugv1/orders</topic>
            <topic>ugv1/odom</topic>
            <topic>uav1/odom</topic>
            <topic>uav1/landed</topic>
            <topic>uav2/odom</topic>
            <topic>uav2/landed</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>ugv1/speed_limit</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <actions call="ALLOW">
            <action>ugv1/navigate_to_pose</action>
          </actions>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/ugv2">
      <profiles>
        <profile ns="/" node="ugv_stop">
          <topics subscribe="ALLOW">
            <topic>ugv2/charging_schedule</topic>
            <topic>ugv2/odom</topic>
            <topic>uav1/odom</topic>
            <topic>uav2/odom</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>ugv2/charging_lock</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/ugv2" node="follower">
          <topics subscribe="ALLOW">
            <topic>charging_schedule</topic>
            <topic>charging_lock</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>odom</topic>
            <topic>battery</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="ugv_driver">
          <topics subscribe="ALLOW">
            <topic>ugv2/orders</topic>
            <topic>ugv2/odom</topic>
            <topic>uav1/odom</topic>
            <topic>uav1/landed</topic>
            <topic>uav2/odom</topic>
            <topic>uav2/landed</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>ugv2/speed_limit</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <actions call="ALLOW">
            <action>ugv2/navigate_to_pose</action>
          </actions>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/simulator">
      <!-- It can pass for any vehicle, so leave it out in the field. -->
      <profiles>
        <profile ns="/" node="fleet_sim">
          <topics subscribe="ALLOW">
            <topic>uav1/orders</topic>
            <topic>uav1/rendezvous</topic>
            <topic>uav2/orders</topic>
            <topic>uav2/rendezvous</topic>
            <topic>ugv1/charging_schedule</topic>
            <topic>ugv2/charging_schedule</topic>
            <topic>planner_time</topic>
            <topic>/clock</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>uav1/odom</topic>
            <topic>uav1/battery</topic>
            <topic>uav1/landed</topic>
            <topic>uav2/odom</topic>
            <topic>uav2/battery</topic>
            <topic>uav2/landed</topic>
            <topic>ugv1/odom</topic>
            <topic>ugv1/battery</topic>
            <topic>ugv2/odom</topic>
            <topic>ugv2/battery</topic>
            <topic>/clock</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="fleet_sim">
          <topics subscribe="ALLOW">
            <topic>ugv1/orders</topic>
            <topic>ugv2/orders</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/operator">
      <!-- The ros2 command, whose node names vary. -->
      <profiles>
        <profile ns="/" node="_ros2cli">
          <topics subscribe="ALLOW">
            <topic>/rrrp_planner/*</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services request="ALLOW">
            <service>/rrrp_planner/*</service>
            <service>/uav1_follower/start</service>
            <service>/uav2_follower/start</service>
          </services>
          <services reply="ALLOW">
            <service>/_ros2cli*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
