"""What a decoder is, the policy that turns its scores into commands, and the decoders."""
