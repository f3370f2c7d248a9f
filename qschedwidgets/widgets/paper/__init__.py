"""An explorer for each stage of the paper, from layouts to the plan."""
