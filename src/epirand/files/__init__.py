"""Reading and writing files: text as people save it, strict YAML and CSV, atomic output."""
