# SSVEP with three targets, after Kalunga et al. (2016). Read the warning in docs/signals.md first.
version: 1
decoder: ssvep

baselines: {rest_s: 20, talking_s: 20, eyes_closed_s: 20}
rounds: 8
end_early: yes
cue_s: 5
rest_s: [4, 6]

steps:
  13hz: {say: Look at the first target, hint: Keep your eyes on the one with the frame.}
  17hz: {say: Look at the second target, hint: Keep your eyes on the one with the frame.}
  21hz: {say: Look at the third target, hint: Keep your eyes on the one with the frame.}
