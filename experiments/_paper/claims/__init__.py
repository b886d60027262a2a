"""The paper's claims, and the rules that decide them from stored numbers."""
