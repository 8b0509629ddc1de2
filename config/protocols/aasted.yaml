# The two baselines and six tasks of Aasted (2011), chapters 4 and 5. The times and the random order are ours.
version: 1
decoder: imagery
profile: arm

baselines: {rest_s: 30, effort_s: 4}
sets: 2
break_s: 30
rounds: 4
cue_s: 6
rest_s: [3.5, 5.5]

steps:
  elbow_flex: {say: Bend your elbow}
  elbow_extend: {say: Straighten your elbow}
  wrist_flex: {say: Bend your wrist in}
  wrist_extend: {say: Bend your wrist back}
  pronate: {say: Turn your palm down}
  grasp: {say: Close your hand}
