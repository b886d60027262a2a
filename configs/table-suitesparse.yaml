# The paper's study of the square matrices in the collections, which it judges at about 1e-6.
name: table-suitesparse
title: The square matrices of the SuiteSparse collection

# The paper also counts NIST's Matrix Market, of which nine tenths are in SuiteSparse. To include
# the rest, add `- {matrixmarket: {shape: square}}`; a matrix in both is run once.
problems:
  - {suitesparse: {shape: square}}
# Row sums make x all ones, which is an easy special case.
rhs: [row-sum, random-solution]
seed: 0

# Each method runs with and without the equilibration that `solve` uses, to show how much of the
# gain is scaling. There is no direct method, since a budget in products would not bind it.
solvers:
  - {use: cta, label: CTA as published}
  - {use: cta, label: "CTA, equilibrated", equilibrate: true}
  - {use: cta, label: Full-order CTA, order: full}
  - {use: solve, label: solve (ours)}
  - {use: solve, label: "solve (ours), no preconditioner", preconditioner: none}
  - {use: gmres, label: GMRES(5), restart: 5}
  - {use: gmres, label: "GMRES(5), equilibrated", restart: 5, equilibrate: true}
  - {use: scipy-lsqr, label: SciPy LSQR}
  - {use: scipy-lsqr, label: "SciPy LSQR, equilibrated", equilibrate: true}
  - {use: scipy-bicgstab, label: SciPy BiCGSTAB}
  - {use: scipy-bicgstab, label: "SciPy BiCGSTAB, equilibrated", equilibrate: true}

rtol: 1e-6
# 6,000 products are 1,000 iterations of CTA as published or of GMRES(5). Most of the time goes to
# runs that fail and spend it all, and SciPy adds tens of microseconds to every product, so the
# study's cost is close to budget × matrices × solvers. This budget lets 200 matrices of up to half
# a million nonzeros finish in minutes with products, not the clock, ending the runs.
limits: {products: 6000, full_products: 200000, seconds: 300, memory_gb: 8}
# Ratios over many matrices average out the noise that repeats would.
repeats: 1
history: false

report:
  study: collection
