"""What a plan says about itself: why a circuit is where it is, and what to beware of."""
