import numpy as np
from petsc4py import PETSc

is_complex = np.dtype(PETSc.ScalarType).kind == "c"
A = np.array([[1 / 3, 2.5, 0], [-3e-200, 0, 7e200]], PETSc.ScalarType)
if is_complex:
    A += 2j * (A.real > 1)
dense = PETSc.Mat().createDense(A.shape, array=A)
aij = dense.convert("aij", PETSc.Mat())
b = PETSc.Vec().createWithArray(np.array([4, 5], PETSc.ScalarType))
indices = PETSc.IS().createGeneral([2, 0, 1])

for name, objects in {"system": [aij, b, indices, 2 * b], "dense": [dense], "b": [b]}.items():
    viewer = PETSc.Viewer().createBinary(f"petsc-{'complex-' * is_complex}{name}.dat", "w")
    if name == "dense":
        viewer.pushFormat(PETSc.Viewer.Format.NATIVE)
    for one in objects:
        one.view(viewer)
    viewer.destroy()
