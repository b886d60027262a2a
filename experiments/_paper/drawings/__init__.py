"""The paper's figures in the plane, which have no config and no rows."""
