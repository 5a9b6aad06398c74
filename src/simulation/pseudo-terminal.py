"""Holds a pseudo-terminal, which Node.js cannot open. Names it on standard error, then copies bytes both ways.

What nobody reads is dropped, as on a UART.
"""

import os
import select
import signal
import sys
import tty

signal.signal(signal.SIGINT, signal.SIG_IGN)
master, slave = os.openpty()
tty.setraw(slave)
os.set_blocking(master, False)
print(os.ttyname(slave), file=sys.stderr, flush=True)
while True:
    for ready in select.select([0, master], [], [])[0]:
        try:
            data = os.read(ready, 4096)
            if not data:
                sys.exit()
            os.write(master if ready == 0 else 1, data)
        except BlockingIOError:
            pass
