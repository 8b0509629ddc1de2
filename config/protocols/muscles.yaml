# EMG pattern recognition: the profile's first four movements. For two-site control, add:
# --decoder two-site --classes elbow_flex,elbow_extend
version: 1
decoder: emg

baselines: {rest_s: 10}
rounds: 4
cue_s: 4
rest_s: [2.5, 3.5]
