"""Branch and cut on the odd-cycle relaxation, which proves lattices and meshes optimal.

May import: cpu_reference, _terms, certificates.proof, core, presolve, subsolvers.proofs.solvers,
subsolvers.seam."""
