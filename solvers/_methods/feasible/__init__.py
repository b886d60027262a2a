"""`feasible`: our method for Ax = b within bounds."""
