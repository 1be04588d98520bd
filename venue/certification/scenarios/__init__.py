"""What a scenario is: its file, its needs, its words, and whether a run takes it."""
