# A right arm. The servo settings are a starting point: find your own with "bci-limb jog".
version: 1
urdf: arm.urdf.xacro

joints:
  elbow:
    law: {name: velocity, speed: 0.7}
    servo: {channel: 0, direction: 1, zero: 1590, scale: 450, range: [1000, 2000]}
    dynamixel: {channel: 1, direction: 1, zero: 2048, scale: 651.9, range: [1190, 2645]}
  wrist:
    law: {name: velocity, speed: 0.8}
    servo: {channel: 1, direction: 1, zero: 1500, scale: 450, range: [1000, 2000]}
    dynamixel: {channel: 2, direction: 1, zero: 2048, scale: 651.9, range: [1385, 2710]}
  forearm_rotation:
    law: {name: velocity, speed: 1.0}
    servo: {channel: 2, direction: 1, zero: 1500, scale: 380, range: [1000, 2000]}
    dynamixel: {channel: 3, direction: 1, zero: 2048, scale: 651.9, range: [1190, 2905]}
  grasp:
    holding_effort: 0.5
    law: {name: velocity, speed: 0.8}
    servo: {channel: 3, direction: 1, zero: 1200, scale: 640, range: [1000, 2000]}
    dynamixel: {channel: 4, direction: 1, zero: 2048, scale: 651.9, range: [1905, 2775]}

classes:
  rest: {}
  elbow_flex: {elbow: 1}
  elbow_extend: {elbow: -1}
  wrist_flex: {wrist: 1}
  wrist_extend: {wrist: -1}
  pronate: {forearm_rotation: 1}
  supinate: {forearm_rotation: -1}
  grasp: {grasp: 1}
  release: {grasp: -1}
  left: {elbow: -1}
  right: {elbow: 1}
  13hz: {elbow: 1}
  17hz: {elbow: -1}
  21hz: next_joint
