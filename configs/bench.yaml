# Speed, as ratios within one run. Run it with one job, on an otherwise idle machine.
name: bench
title: Speed beside SciPy, SuperLU and PETSc

problems:
  # With no tolerance to stop at, every method runs long enough to show its cost per product.
  - &banded
    generator: dorr
    n: [500, 10000]
    series: banded
    rtol: 0
    limits: {products: 4000}
    solvers: [CTA as published, Full-order CTA, GMRES(5), SciPy LSQR, PETSc CGLS, PETSc GMRES(5)]
  - {<<: *banded, generator: mvmmcd}
  - &symmetric
    <<: *banded
    generator: poisson-dirichlet
    solvers:
      [CTA as published, Full-order CTA, "Full-order CTA, H = A", GMRES(5), SciPy LSQR,
       PETSc CGLS, PETSc MINRES, PETSc GMRES(5)]
  - {<<: *symmetric, generator: pd}

  - generator: poisson-dirichlet
    n: 1000000
    series: large
    limits: {products: 300}
    solvers:
      [Full-order CTA, "Full-order CTA, H = A", GMRES(5), PETSc CGLS, PETSc MINRES, PETSc GMRES(5),
       Triad, "Full-order CTA, 2 threads", "Full-order CTA, H = A, 2 threads",
       "GMRES(5), 2 threads", "Triad, 2 threads"]
  - generator: poisson-dirichlet
    n: [3000000, 10000000]
    series: large
    limits: {products: 300}
    solvers: [Full-order CTA, "Full-order CTA, H = A"]

  - suitesparse: {field: real, max_nnz: 150000}
    series: collection
    solvers:
      [solve, Full-order CTA, GMRES(5), SciPy LSQR, SciPy LSMR, SciPy MINRES, SciPy CG,
       SciPy BiCGSTAB, SciPy GMRES(5), SuperLU, PETSc CGLS, PETSc GMRES(5)]
rhs: random-solution
seed: 0

solvers:
  - {use: solve, label: solve}
  - {use: cta, label: CTA as published}
  - {use: cta, label: Full-order CTA, order: full}
  - {use: cta, label: "Full-order CTA, H = A", order: full, h: a}
  - {use: gmres, label: GMRES(5)}
  - {use: cta, label: "Full-order CTA, 2 threads", order: full, threads: 2}
  - {use: cta, label: "Full-order CTA, H = A, 2 threads", order: full, h: a, threads: 2}
  - {use: gmres, label: "GMRES(5), 2 threads", threads: 2}
  - {use: scipy-lsqr, label: SciPy LSQR}
  - {use: scipy-lsmr, label: SciPy LSMR}
  - {use: scipy-minres, label: SciPy MINRES}
  - {use: scipy-cg, label: SciPy CG}
  - {use: scipy-bicgstab, label: SciPy BiCGSTAB}
  - {use: scipy-gmres, label: SciPy GMRES(5)}
  - {use: superlu, label: SuperLU}
  - {use: petsc, label: PETSc CGLS, method: cgls}
  - {use: petsc, label: PETSc MINRES, method: minres}
  - {use: petsc, label: PETSc GMRES(5), method: gmres}
  - {use: "tribench.experiments._triad:triad", label: Triad}
  - {use: "tribench.experiments._triad:triad", label: "Triad, 2 threads", threads: 2}

rtol: 1e-10
limits: {products: 20000, seconds: 300, memory_gb: 8}
repeats: 3
history: false

report:
  study: benchmark
