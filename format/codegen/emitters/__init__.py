"""Each module has emit(registry), which maps file names to their text."""
