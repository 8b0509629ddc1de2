"""Every service that a node may offer. ``LimbNode.serve`` takes no other, so the manual's list is whole."""

#: For each name: its type, who offers it, and what it does.
SERVICES = {
    "arm": ("std_srvs/Trigger", "hardware, and each assistive device", "Lets it move, from disarmed"),
    "stop": ("std_srvs/Trigger", "The same", "Stops it until a reset"),
    "reset": ("std_srvs/Trigger", "The same", "Goes to disarmed, unless the cause of a stop lasts"),
    "lock": ("std_srvs/Trigger", "decoder, under shared control", "Halts, and ignores all but the unlock pattern"),
    "flicker_shown": ("std_srvs/Trigger", "decoder, calibration", "Says that the targets flicker. It lasts 0.7 s"),
    "recentre": ("std_srvs/Trigger", "head", "Takes the present pose as straight ahead"),
    "calibration/start": ("std_srvs/Trigger", "calibration", "Begins the cues, or goes on after a pause"),
    "calibration/pause": ("std_srvs/Trigger", "calibration", "Pauses after the present cue"),
    "calibration/finish": ("std_srvs/Trigger", "calibration", "Trains on what there is; after the verdict, ends"),
    "calibration/save": ("bci_limb/SaveModel", "calibration", "Stores the model in the library, and ends"),
    "~/pause": ("std_srvs/SetBool", "adaptation", "Stops learning and keeps the weights, or goes on"),
    "~/reset": ("std_srvs/Trigger", "adaptation", "Goes back to the calibrated weights"),
    "~/save": ("std_srvs/Trigger", "adaptation", "Adds the adapted model to the library, with its old score"),
}
