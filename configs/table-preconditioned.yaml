# Ours, not the paper's: it leaves preconditioning to future work.
name: table-preconditioned
title: CTA against GMRES(5), with the same preconditioner

# Six products are an iteration of CTA as published or of GMRES(5). Most of the time goes to the runs
# that fail and spend their whole budget, so it falls as a product grows dearer.
problems:
  - suitesparse: {shape: square, max_nnz: 100000}
    limits: {products: 1200, full_products: 60000}
  - suitesparse: {shape: square, min_nnz: 100001, max_nnz: 1500000}
    limits: {products: 240, full_products: 12000}
rhs: random-solution
seed: 0

# IC needs a symmetric A. H = A and CG need a definite preconditioner too, which ILU never is.
solvers:
  - {use: cta, label: CTA as published}
  - {use: cta, label: "CTA, H = A", h: a}
  - {use: cta, label: Full-order CTA, order: full}
  - {use: gmres, label: GMRES(5)}
  - {use: scipy-bicgstab, label: BiCGSTAB}
  - {use: scipy-cg, label: CG}

  - {use: cta, label: CTA + Jacobi, preconditioner: jacobi}
  - {use: cta, label: "CTA, H = A + Jacobi", h: a, preconditioner: jacobi}
  - {use: cta, label: Full-order CTA + Jacobi, order: full, preconditioner: jacobi}
  - {use: gmres, label: GMRES(5) + Jacobi, preconditioner: jacobi}
  - {use: scipy-bicgstab, label: BiCGSTAB + Jacobi, preconditioner: jacobi}
  - {use: scipy-cg, label: CG + Jacobi, preconditioner: jacobi}

  - {use: cta, label: CTA + IC, preconditioner: ic}
  - {use: cta, label: "CTA, H = A + IC", h: a, preconditioner: ic}
  - {use: cta, label: Full-order CTA + IC, order: full, preconditioner: ic}
  - {use: gmres, label: GMRES(5) + IC, preconditioner: ic}
  - {use: scipy-bicgstab, label: BiCGSTAB + IC, preconditioner: ic}
  - {use: scipy-cg, label: CG + IC, preconditioner: ic}

  - {use: cta, label: CTA + ILU, preconditioner: ilu}
  - {use: cta, label: Full-order CTA + ILU, order: full, preconditioner: ilu}
  - {use: gmres, label: GMRES(5) + ILU, preconditioner: ilu}
  - {use: scipy-bicgstab, label: BiCGSTAB + ILU, preconditioner: ilu}

  - {use: cta, label: CTA + AMG, preconditioner: amg}
  - {use: cta, label: "CTA, H = A + AMG", h: a, preconditioner: amg}
  - {use: cta, label: Full-order CTA + AMG, order: full, preconditioner: amg}
  - {use: gmres, label: GMRES(5) + AMG, preconditioner: amg}
  - {use: scipy-bicgstab, label: BiCGSTAB + AMG, preconditioner: amg}
  - {use: scipy-cg, label: CG + AMG, preconditioner: amg}

# The tolerance is that of table-suitesparse.
rtol: 1e-6
# SuperLU's ILU takes minutes on some graphs, for each method in turn.
limits: {seconds: 10, memory_gb: 8}
# Ratios over many matrices average out the noise that repeats would.
repeats: 1
history: false

report:
  study: preconditioned
  notes:
    - >-
      This experiment is ours, and bears on none of the paper's claims. Every method gets the same
      preconditioner, builds it within its own time, and stops on the true residual. Matrices of
      over 1,500,000 nonzeros are left out.
