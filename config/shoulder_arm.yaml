# The arm with a shoulder that turns, under shared control: the wearer chooses a cup, and the arm fetches it.
# Going back retraces the steps, which puts the cup down and opens the hand.
version: 1
urdf: arm.urdf.xacro
xacro_args: {shoulder: true}

joints:
  shoulder_rotation: {law: {name: velocity, speed: 0.5}}
  elbow: {home: 0.6, law: {name: velocity, speed: 0.5}}
  grasp: {home: -0.15, holding_effort: 0.5, law: {name: velocity, speed: 0.8}}

classes:
  rest: {}
  elbow_flex: {elbow: 1}
  elbow_extend: {elbow: -1}
  grasp: {grasp: 1}
  release: {grasp: -1}
  left: {shoulder_rotation: 1}
  right: {shoulder_rotation: -1}

poses:
  lower: {elbow: 0}
  close: {grasp: 1.0}
  lift: {elbow: 0.6}
  bring: {shoulder_rotation: 0.65, elbow: 0.85}

actions:
  left cup:
    reach: {shoulder_rotation: 0.4}
    lower:
    touch: {shoulder_rotation: 0.5}
    close:
    lift:
    bring:
  middle cup:
    reach: {shoulder_rotation: -0.1}
    lower:
    touch: {shoulder_rotation: 0}
    close:
    lift:
    bring:
  right cup:
    reach: {shoulder_rotation: -0.6}
    lower:
    touch: {shoulder_rotation: -0.5}
    close:
    lift:
    bring:

choosing: {error_rate: 0.05}
