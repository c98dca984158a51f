"""The error that bad input raises."""

from pathlib import Path


class InputError(ValueError):
    """Input that cannot be processed. The message names the file, the cause and the mend.

    Parameters
    ----------
    file
        The file or option that is at fault.
    cause
        What is wrong with it.
    mend
        What to do.
    """

    def __init__(self, file: Path | str, cause: str, mend: str) -> None:
        super().__init__(file, cause, mend)
        self.file = file
        self.cause = cause
        self.mend = mend

    def __str__(self) -> str:
        return f"{self.file}: {self.cause}. {self.mend}."
