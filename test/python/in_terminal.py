"""Runs a command on a terminal of its own that nobody reads. Prints its process ID, and at the end its exit code.

A line on standard input hangs the terminal up.
"""

import json
import os
import pty
import select
import sys

child, terminal = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
print(json.dumps({'pid': child}), flush=True)
ended = os.pidfd_open(child)
if select.select([0, ended], [], [])[0] == [0]:
    os.close(terminal)
print(json.dumps({'code': os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])}))
