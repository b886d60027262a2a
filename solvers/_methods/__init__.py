"""The methods: the paper's `cta` and `triangle`, and our `solve` and `feasible`."""
