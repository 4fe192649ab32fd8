"""What every layer shares: the model, options, limits, the clock, files, and compiling off the clock.

May import: cpu_reference, _arrays, _errors, _terms."""
