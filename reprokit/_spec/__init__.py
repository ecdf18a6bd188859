"""The first stage: a YAML file becomes a checked, frozen spec."""
