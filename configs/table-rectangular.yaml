# The paper's Tables 31 to 34: minimum-norm solutions on the LPnetlib matrices.
name: table-rectangular
title: Rectangular systems from LPnetlib

# One entry for each series and size class. The paper gives no iteration counts here; the budgets
# fall as a product grows dearer, so that each class takes a similar time.
problems:
  - suitesparse: {names: LPnetlib/lp_*, max_rows: 300}
    series: feasible
    limits: &small {products: 100000, full_products: 2000000}
  - suitesparse: {names: LPnetlib/lp_*, min_rows: 301, max_rows: 3000}
    series: feasible
    limits: &medium {products: 20000, full_products: 400000}
  - suitesparse: {names: LPnetlib/lp_*, min_rows: 3001}
    series: feasible
    limits: &large {products: 2000, full_products: 40000}

  - suitesparse: {names: LPnetlib/lpi_*, max_rows: 300}
    series: infeasible
    limits: *small
  - suitesparse: {names: LPnetlib/lpi_*, min_rows: 301, max_rows: 3000}
    series: infeasible
    limits: *medium
  - suitesparse: {names: LPnetlib/lpi_*, min_rows: 3001}
    series: infeasible
    limits: *large

  - suitesparse: {group: LPnetlib, shape: wide, max_rows: 300}
    series: inconsistent
    transpose: true
    rhs: inconsistent
    limits: *small
  - suitesparse: {group: LPnetlib, shape: wide, min_rows: 301, max_rows: 3000}
    series: inconsistent
    transpose: true
    rhs: inconsistent
    limits: *medium
  - suitesparse: {group: LPnetlib, shape: wide, min_rows: 3001}
    series: inconsistent
    transpose: true
    rhs: inconsistent
    limits: *large
rhs: row-sum
seed: 0

solvers:
  - {use: hybrid, label: "CTA/TA 1e-8, cold bisection", cta_rtol: 1e-8, warm_start: false}
  - {use: hybrid, label: "CTA/TA 1e-15, cold bisection", cta_rtol: 1e-15, warm_start: false}
  - {use: hybrid, label: "CTA/TA 1e-8, warm start", cta_rtol: 1e-8}
  - {use: hybrid, label: "CTA/TA 1e-15, warm start", cta_rtol: 1e-15}
  - {use: solve, label: solve (ours), min_norm: true}
  - {use: solve, label: "solve (ours), no preconditioner", min_norm: true, preconditioner: none}
  - {use: lsqminnorm, label: lsqminnorm}
  - {use: scipy-lsqr, label: SciPy LSQR}
  - {use: scipy-lsmr, label: SciPy LSMR}
match: lsqminnorm
distance_from: lsqminnorm

rtol: 1e-15
# lsqminnorm makes no products, so the clock is its only limit.
limits: {seconds: 120, memory_gb: 8}
repeats: 1
history: false

report:
  study: rectangular
  published: {feasible: rectangular-feasible, infeasible: rectangular-infeasible}
  series_notes:
    feasible: The lp_ matrices, with b the row sums, as published.
    infeasible: >-
      The lpi_ matrices, with b the row sums, as published. Such a system is always consistent:
      only the linear programs that they come from are infeasible.
    inconsistent: >-
      Not in the paper: the transposes of the wide matrices, with a seeded part of b outside the
      range, so that these systems really have no solution.
