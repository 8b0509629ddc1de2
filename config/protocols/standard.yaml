# The profile's first four movements, each once a round in random order, with rest between.
version: 1
decoder: imagery

baselines: {rest_s: 20, effort_s: 4, talking_s: 30, eyes_closed_s: 30}
rounds: 8
end_early: yes
cue_s: 6
# Rests vary in length, so that neither the person nor a slow wave of blood pressure keeps step with the cues.
rest_s: [3.5, 5.5]
