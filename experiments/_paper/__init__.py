"""The whole paper: its experiments, its drawings, and a verdict on each of its claims."""
