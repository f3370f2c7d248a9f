"""The same circuits under other options, on other devices, or on a later calibration."""
