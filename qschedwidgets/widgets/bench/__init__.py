"""The Workbench, and its stage for bringing in circuits, calibrations and plans."""
