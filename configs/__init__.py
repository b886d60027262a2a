"""The shipped experiments, one YAML file each, and the numbers the paper published."""
