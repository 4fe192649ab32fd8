Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1           -0               Integer     a
        1                   0            1            1               Integer     b
        2                   0            1            1               Integer     c
        3                   0            2            2               Integer     n
        4                   0          inf            0               Continuous  s
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   6            6            6               w

Model status: Optimal

Objective value: 11
Objective bound: 11
MIP rel gap: 0%
