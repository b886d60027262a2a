# The paper's two plots of the residual of CTA and GMRES on positive definite matrices.
name: figure-residuals
title: Residual histories on positive definite diagonal matrices

# The budgets let GMRES(5) finish, so that the whole of its curve is seen.
problems:
  - {generator: pd, n: 100, limits: {products: 1500}}
  - {generator: pd, n: 1000, limits: {products: 12000}}
rhs: row-sum

solvers:
  - {use: cta, label: CTA as published}
  - {use: cta, label: "CTA, H = A", h: a}
  - {use: cta, label: Full-order CTA, order: full}
  - {use: cta, label: "Full-order CTA, H = A", order: full, h: a}
  - {use: gmres, label: GMRES(5), restart: 5}

rtol: 1e-15
limits: {seconds: 600, memory_gb: 8}
repeats: 1
history: true

report:
  study: residuals
