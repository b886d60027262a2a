name: released
problems:
  - {generator: dorr, n: 12, theta: 0.1}
  - {file: complex.mtx}
  - {suitesparse: {names: [Toy/spd, Toy/absent]}}
  - {suitesparse: {names: Toy/wide}, rhs: provided}
  - {matrixmarket: {}}
solvers:
  - {use: gmres, label: "=GMRES(2)", restart: 2}
  - {use: "mine.py:dense", label: dense, complex: true}
  - {use: "mine.py:broken", label: broken}
match: "=GMRES(2)"
distance_from: dense
rtol: 1e-8
limits: {products: 200}
repeats: 2
