"""`python -m chirpproc_pipelines` is the command."""

from .cli import main

if __name__ == "__main__":
    main()
