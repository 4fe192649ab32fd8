"""Every feature with every other, in pairs at least. A new feature adds a value to `features.FEATURES`."""
