"""Generated and past earthquakes, played to the running system."""
