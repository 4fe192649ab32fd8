"""The devices that advance a batch. `contract` says what each must do, and `registry` lists the kernels.

May import: cpu_reference, _errors, _terms, core."""
