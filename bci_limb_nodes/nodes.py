"""``python -m bci_limb_nodes.nodes NAME [--ros-args ...]`` runs one node."""

import sys

from bci_limb_nodes.ros.runtime.main import run_node

run_node(sys.argv[1] if len(sys.argv) > 1 else "")
