# The paper's Tables 35 and 36: is there an x within the bounds with Ax = b?
name: table-lp
title: LP feasibility on LPnetlib

# One entry for each series and size class. Netlib's lp_ problems are feasible and its lpi_ are
# not, given their own b and bounds; the series' names tell the report so. The budgets fall as a
# product grows dearer.
problems:
  - suitesparse: {names: LPnetlib/lp_*, max_rows: 300}
    series: feasible
    bounds: provided
    limits: &small {products: 1000000, full_products: 10000000}
  - suitesparse: {names: LPnetlib/lp_*, min_rows: 301, max_rows: 3000}
    series: feasible
    bounds: provided
    limits: &medium {products: 200000, full_products: 2000000}
  - suitesparse: {names: LPnetlib/lp_*, min_rows: 3001}
    series: feasible
    bounds: provided
    limits: &large {products: 10000, full_products: 100000}

  - suitesparse: {names: LPnetlib/lpi_*, max_rows: 300}
    series: infeasible
    bounds: provided
    limits: *small
  - suitesparse: {names: LPnetlib/lpi_*, min_rows: 301, max_rows: 3000}
    series: infeasible
    bounds: provided
    limits: *medium
  - suitesparse: {names: LPnetlib/lpi_*, min_rows: 3001}
    series: infeasible
    bounds: provided
    limits: *large
rhs: provided

solvers:
  - {use: ta, label: TA with x ≥ 0, nonnegative: true}
  - {use: feasible, label: feasible (ours)}
  - {use: highs, label: HiGHS, certify: false}

rtol: 1e-6
# HiGHS makes no products, so the clock is its only limit.
limits: {seconds: 60, memory_gb: 8}
repeats: 1
history: false

report:
  study: lp
  published: {feasible: lp-feasible, infeasible: lp-infeasible}
  notes:
    - >-
      Each problem has its own b and bounds, which TA shifts and splits into the form x ≥ 0. The
      paper's CTA/TA lines repeat its Tables 31 and 33, which have no bounds; ours are in
      table-rectangular.
