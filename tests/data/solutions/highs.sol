Model status
Optimal

# Primal solution values
Feasible
Objective 11
Objective_bound 11
MIP_rel_gap 0
# Columns 5
a 0
b 1
c 1
n 2
s 0
# Rows 1
w 6

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
