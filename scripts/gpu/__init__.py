"""What stands in for a GPU: an emulator, a simulation, and counts of machine instructions."""
