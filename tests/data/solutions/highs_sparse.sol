Model status
Optimal

# Primal solution values
Feasible
Objective 11
Objective_bound 11
MIP_rel_gap 0
# Columns -3 sparse
b 1 1
c 1 2
n 2 3
