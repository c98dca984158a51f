"""Prefect's command, ended when its standard input closes: a server must not outlive even a killed ``serve``."""

import _thread
import os
import runpy
import signal
import sys
import threading
import time
from collections.abc import Callable

from .runtime import collect_seldom, take_standard_input

# A service manager signals all processes at once. The server stays while `serve` ends its runs, which is sooner.
_LINGER_SECONDS = 40
STOP_SECONDS = 15


def _stop_after(event: Callable[[], object], seconds: float = 0) -> None:
    def stop() -> None:
        event()
        time.sleep(seconds)
        _thread.interrupt_main()
        time.sleep(STOP_SECONDS)
        os._exit(1)

    threading.Thread(target=stop, daemon=True).start()


if __name__ == "__main__":
    if sys.platform != "win32":
        signals = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
        signal.pthread_sigmask(signal.SIG_BLOCK, signals)
        _stop_after(lambda: signal.sigwait(signals), _LINGER_SECONDS)
    _stop_after(take_standard_input().read)
    collect_seldom()
    runpy.run_module("prefect", run_name="__main__")
