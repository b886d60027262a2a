"""Factorisations by LAPACK and SuperLU, each offered as a `Plan` that says what it will cost."""
