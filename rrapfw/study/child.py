"""The program of a worker process: pickled tasks come in on stdin, and their runs go out on stdout."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

PR_SET_PDEATHSIG = 1


def _listen(source: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(source))
    finally:
        os._exit(0)  # the parent is gone


def main() -> None:
    if sys.platform == "linux":  # ends even a worker that is stuck in compiled code
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    # A plugin's print or input must not touch the pipes.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.path[:] = pickle.load(source)

    from rrapfw.errors import describe
    from rrapfw.kernels.compiler import on_compiling
    from rrapfw.study.task import carry_out

    def send(message: Any) -> None:
        pickle.dump(message, sink)
        sink.flush()

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, inbox), daemon=True).start()
    on_compiling(lambda active: send("pause" if active else "resume"))
    while True:
        task = inbox.get()
        send("resume")
        try:
            run = carry_out(task)
        except (Exception, SystemExit) as error:
            run = task.outcome(describe(error)[:2000])
        sys.stdout.flush()
        send(run)


if __name__ == "__main__":
    main()
