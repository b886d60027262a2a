# Every matrix of the collection, square or not. The largest need a cluster; --dry-run gives the
# cost, and `--set problems.0.suitesparse.sample=100` keeps to a laptop's share.
name: suitesparse-all
title: Every matrix of the SuiteSparse collection

problems:
  - {suitesparse: {}}
rhs: [row-sum, random-solution]
seed: 0

# GMRES needs a square matrix, and is `not_applicable` to the rest.
solvers:
  - {use: cta, label: CTA as published}
  - {use: cta, label: Full-order CTA, order: full}
  - {use: solve, label: solve (ours)}
  - {use: solve, label: "solve (ours), no preconditioner", preconditioner: none}
  - {use: gmres, label: GMRES(5), restart: 5}
  - {use: gmres, label: "GMRES(5), equilibrated", restart: 5, equilibrate: true}
  - {use: scipy-lsqr, label: SciPy LSQR}
  - {use: scipy-lsqr, label: "SciPy LSQR, equilibrated", equilibrate: true}

# The tolerance and the budget are those of table-suitesparse.
rtol: 1e-6
limits: {products: 6000, full_products: 200000, seconds: 300, memory_gb: 8}
repeats: 1
history: false

report:
  study: collection
