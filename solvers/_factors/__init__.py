"""Factorisations by LAPACK and SuperLU, each offered as a `Plan` that says what it will cost.

The `apply` of their preconditioners also takes a table, with a vector in each row.
"""
