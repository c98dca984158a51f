"""Reading and checking manifests: the YAML, its values with their units, and its errors."""
