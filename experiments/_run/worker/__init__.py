"""What runs in the child process: it loads the system, and times and judges the solver."""
