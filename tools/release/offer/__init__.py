"""The lists of what a release offers. Each module describes one kind of thing, and finds its breaks."""
