"""The decoders of Aasted (2011), whose equation numbers these modules use.

*Hybrid Sensing and Adaptive Control for Direct Brain Actuation of Artificial Limbs*, PhD thesis, University of Denver.
"""
