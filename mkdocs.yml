site_name: bci_limb
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false}
exclude_docs: |
  *.py
  __pycache__/
validation: {omitted_files: warn, anchors: warn, unrecognized_links: warn}
nav:
  - index.md
  - Tutorials:
      - tutorials/cup.md
      - tutorials/recording.md
      - tutorials/headset.md
      - tutorials/limb.md
      - tutorials/notebook.md
  - The person:
      - signals.md
      - headsets.md
      - calibration.md
      - evaluation.md
      - models.md
      - adaptation.md
      - shared-control.md
      - tasks.md
      - assistive.md
  - The limb and the lab:
      - install.md
      - safety.md
      - profiles.md
      - drivers.md
      - gazebo.md
      - launch.md
      - console.md
      - files.md
      - bags.md
      - python.md
      - troubleshooting.md
  - Background:
      - validation.md
      - decoders.md
      - papers.md
      - simulation.md
      - architecture.md
      - glossary.md
  - Reference:
      - commands.md
      - api.md
      - reference.md
      - profile-keys.md
