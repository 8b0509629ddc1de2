# LaRow, Lee and Shamsie (2023): seven sets of three minutes, in which the imagined motion changes every 20 s.
version: 1
decoder: imagery
profile: exoskeleton

order: fixed
sets: 7
break_s: 120
rounds: 3
cue_s: 20

steps:
  left: {say: Left, hint: Imagine your arm moving steadily to the left.}
  hold: {say: Hold, hint: Imagine holding your arm where it is.}
  right: {say: Right, hint: Imagine your arm moving steadily to the right.}
