"""Deep trajectories on each device: one long anneal that may have the whole device.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
backends.tabu, core."""
