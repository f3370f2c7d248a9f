"""What the packing game is drawn and scored from."""
