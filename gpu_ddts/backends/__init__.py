"""Internal: the devices that advance a batch of trajectories. `contract` says what each must do."""
