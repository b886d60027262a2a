# Python, compilers, SuiteSparse and PETSc, ready built. While this environment is active, `make`
# installs tribench and its pinned dependencies into it, and makes no .venv.
name: tribench
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - make
  - c-compiler  # for the spqr extra's bindings
  - cxx-compiler  # for PyAMG and PyMetis, where they have no wheels
  - suitesparse
  - petsc=*=real*
  - petsc4py
