"""Compiled products and vector passes, on which every iterative method here runs."""
