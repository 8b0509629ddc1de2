"""The keys of a limb's profile, each with its meaning and default. Loading allows no others."""

PROFILE_KEYS = {
    "version": ("1", ""),
    "urdf": ("A path from the profile's folder, `package://PACKAGE/PATH`, or a file in this package's `urdf/`", ""),
    "xacro_args": ("The description's arguments, as in `{side: left}`", ""),
    "joints": ("Each driven joint: a revolute, continuous or prismatic one that mimics no other", ""),
    "classes": ("How strongly each class drives which joints, from -1 to 1; or `next_joint`. Rest drives none", ""),
    "dwell_s": ("How long a movement must be commanded before it starts, up to 5. It delays no stop", "0"),
    "bad_model": (
        "On a real driver, a model that is not good enough draws a warning with `warn`. With `refuse` it also "
        "disarms, and arming is refused until a decoder with a good model has started",
        "`warn`",
    ),
    "fusion": ("`roles` of the further models, and `silent`: `rest` or `go_on`", "`add`, `rest`"),
    "poses": ("Named positions of some joints", ""),
    "actions": ("Up to 12 named sequences of up to 50 poses, and `then`: `wait`, `return` or `stay`", "`wait`"),
    "choosing": ("`error_rate`, `lock_after_s`, `log` and `sham`. It or `actions` turns shared control on", "0.05, 0"),
}
JOINT_KEYS = {
    "home": ("The neutral position, and where a joint with no sensor is taken to start", "0, or the nearest limit"),
    "range": ("The travel, as `[lowest, highest]`", "The description's"),
    "velocity": ("The top speed", "The description's"),
    "effort": ("The limit on force, in N m or N", "The description's"),
    "acceleration": ("The limit on acceleration", "Top speed in 70 ms, or the description's if lower"),
    "tolerance": (
        "How far a measured joint may be from its setpoint. Over half the travel draws a warning, and counts as a "
        "quarter",
        "0.2 s at top speed, at most a quarter of the travel",
    ),
    "holding_effort": ("What a grasp keeps pressing with once it is blocked", "It backs off"),
    "law": ("The control law: its `name` and settings", "`velocity`"),
    "servo": (
        "`channel`, `direction`, `zero`, `scale`, `range`: microseconds = zero + direction x scale x position",
        "",
    ),
    "motor": ("The same with velocity, for a speed controller", ""),
    "valves": ("`positive`, `negative`: an output for each way. With both closed, the joint holds", ""),
    "valve": ("`channel`, `direction`: one output. The joint cannot hold, and the hardware node says so", ""),
    "dynamixel": ("As `servo`, in ticks. `channel` is the ID", ""),
    "current_sense": ("`input`, `zero`, `scale`: volts on an Arduino's analog input = zero + scale x effort", ""),
}
