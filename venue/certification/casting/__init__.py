"""Running scenarios on the user's own instruments. Each instrument of the certification market stands for a role."""
