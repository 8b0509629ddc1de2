<?xml version="1.0"?>
<!--
  A right arm on a stand, sized for an adult of 1.75 m and 70 kg. x points forward and z up.
  With every joint at 0 the elbow is at a right angle and the thumb is up. Positive flexes, pronates and closes.
-->
<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="parts.xacro"/>
  <xacro:arg name="shoulder" default="false"/>

  <xacro:property name="shoulder_height" value="0.85"/>
  <xacro:property name="upper_arm" value="0.32"/>
  <xacro:property name="half_forearm" value="0.13"/>
  <xacro:property name="palm" value="0.095"/>

  <link name="world"/>

  <link name="stand">
    <xacro:solid_box mass="8" x="0.04" y="0.04" z="${shoulder_height}" xyz="0 0.16 ${shoulder_height / 2}"/>
    <xacro:rod radius="0.16" length="0.02" xyz="0 0.16 0.01" material="frame"/>
    <xacro:rod radius="0.02" length="${shoulder_height}" xyz="0 0.16 ${shoulder_height / 2}" material="frame"/>
    <xacro:ball radius="0.02" xyz="0 0.16 ${shoulder_height}" material="frame"/>
    <xacro:rod radius="0.02" length="0.16" xyz="0 0.08 ${shoulder_height}" rpy="${pi / 2} 0 0" material="frame"/>
  </link>
  <xacro:weld parent="world" child="stand"/>

  <link name="upper_arm">
    <xacro:solid_cylinder mass="1.96" radius="0.043" length="${upper_arm}"/>
    <xacro:ball radius="0.056" material="joint"/>
    <xacro:bone radius="0.047" length="0.18"/>
    <xacro:bone radius="0.043" length="0.06" x="0.18"/>
    <xacro:bone radius="0.039" length="${upper_arm - 0.24}" x="0.24"/>
  </link>
  <xacro:if value="$(arg shoulder)">
    <xacro:hinge name="shoulder_rotation" parent="stand" child="upper_arm" xyz="0 0 ${shoulder_height}"
                 rpy="0 ${pi / 2} 0" axis="-1 0 0" lower="-0.9" upper="0.9" velocity="1.5" effort="20"/>
  </xacro:if>
  <xacro:unless value="$(arg shoulder)">
    <xacro:weld parent="stand" child="upper_arm" xyz="0 0 ${shoulder_height}" rpy="0 ${pi / 2} 0"/>
  </xacro:unless>

  <link name="upper_forearm">
    <xacro:solid_cylinder mass="0.7" radius="0.039" length="${half_forearm}"/>
    <xacro:ball radius="0.043" material="joint"/>
    <xacro:bone radius="0.039" length="0.08"/>
    <xacro:bone radius="0.036" length="${half_forearm - 0.08}" x="0.08"/>
  </link>
  <xacro:hinge name="elbow" parent="upper_arm" child="upper_forearm" xyz="${upper_arm} 0 0" rpy="0 ${-pi / 2} 0"
               axis="0 -1 0" lower="-1.3" upper="0.9" velocity="1.5" effort="20"/>

  <link name="lower_forearm">
    <xacro:solid_cylinder mass="0.42" radius="0.03" length="${half_forearm}"/>
    <xacro:rod radius="0.037" length="0.01" xyz="0 0 0" rpy="0 ${pi / 2} 0" material="joint"/>
    <xacro:bone radius="0.032" length="0.05"/>
    <xacro:bone radius="0.028" length="0.04" x="0.05"/>
    <xacro:bone radius="0.024" length="${half_forearm - 0.09}" x="0.09"/>
  </link>
  <xacro:hinge name="forearm_rotation" parent="upper_forearm" child="lower_forearm" xyz="${half_forearm} 0 0"
               axis="-1 0 0" lower="-1.3" upper="1.3" velocity="2" effort="5"/>

  <link name="hand">
    <xacro:solid_box mass="0.29" x="${palm}" y="0.028" z="0.082" xyz="${palm / 2} 0 0"/>
    <xacro:ball radius="0.027" material="joint"/>
    <xacro:block size="${palm - 0.025} 0.026 0.058" xyz="${palm / 2 + 0.0125} 0 0"/>
    <xacro:rod radius="0.013" length="0.058" xyz="0.025 0 0"/>
    <xacro:ball radius="0.013" xyz="0.025 0 0.029"/>
    <xacro:ball radius="0.013" xyz="0.025 0 -0.029"/>
    <xacro:bone radius="0.013" length="${palm - 0.025}" x="0.025" z="0.029"/>
    <xacro:bone radius="0.013" length="${palm - 0.025}" x="0.025" z="-0.029"/>
    <xacro:rod radius="0.0138" length="0.064" xyz="${palm} 0 0" material="joint"/>
  </link>
  <xacro:hinge name="wrist" parent="lower_forearm" child="hand" xyz="${half_forearm} 0 0"
               axis="0 0 1" lower="-1" upper="1" velocity="2" effort="5"/>

  <!-- One row of bones across the four fingers. The last row gives each finger its own length. -->
  <xacro:macro name="finger_row" params="name mass length shorter:=0">
    <link name="${name}">
      <xacro:solid_box mass="${mass}" x="${length}" y="0.017" z="0.08" xyz="${length / 2} 0 0"/>
      <xacro:bone radius="0.009" length="${length - 0.4 * shorter}" z="0.0315"/>
      <xacro:bone radius="0.0093" length="${length}" z="0.0105"/>
      <xacro:bone radius="0.009" length="${length - 0.3 * shorter}" z="-0.0105"/>
      <xacro:bone radius="0.008" length="${length - shorter}" z="-0.0305"/>
    </link>
  </xacro:macro>

  <!-- One motor closes the whole hand. -->
  <xacro:macro name="knuckle" params="name parent child xyz rpy axis:='0 0 1' follows:=grasp ratio:=1">
    <xacro:hinge name="${name}" parent="${parent}" child="${child}" xyz="${xyz}" rpy="${rpy}" axis="${axis}"
                 lower="-0.2" upper="1.1" velocity="2" effort="2" follows="${follows}" ratio="${ratio}"/>
  </xacro:macro>

  <xacro:finger_row name="proximal_phalanges" mass="0.05" length="0.042"/>
  <xacro:finger_row name="middle_phalanges" mass="0.03" length="0.026"/>
  <xacro:finger_row name="distal_phalanges" mass="0.02" length="0.02" shorter="0.016"/>
  <xacro:knuckle name="grasp" parent="hand" child="proximal_phalanges" xyz="${palm} 0 0" rpy="0 0 0.15" follows=""/>
  <xacro:knuckle name="grasp_middle" parent="proximal_phalanges" child="middle_phalanges" xyz="0.042 0 0"
                 rpy="0 0 0.25" ratio="1.1"/>
  <xacro:knuckle name="grasp_distal" parent="middle_phalanges" child="distal_phalanges" xyz="0.026 0 0"
                 rpy="0 0 0.15" ratio="0.7"/>

  <link name="thumb">
    <xacro:solid_cylinder mass="0.03" radius="0.011" length="0.08"/>
    <xacro:ball radius="0.017" material="joint"/>
    <xacro:bone radius="0.013" length="0.042"/>
    <xacro:bone radius="0.0102" length="0.036" x="0.042"/>
  </link>
  <xacro:knuckle name="grasp_thumb" parent="hand" child="thumb" xyz="0.03 0.008 0.028" rpy="0 -0.85 0.3"
                 axis="0 0.8 0.6" ratio="0.6"/>
</robot>
