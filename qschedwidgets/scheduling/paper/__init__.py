"""The paper's algorithms, as a learner reads and watches them."""
