"""A node that takes locks, and is then as silent as a machine that has lost its power."""

import subprocess
from contextlib import contextmanager

_PROGRAM = """
import contextlib, os, signal
from django.db import OperationalError
from campaigns.locks import locked
for _ in range(20):  # Whoever hung before it may still have one.
    with contextlib.suppress(OperationalError), contextlib.ExitStack() as stack:
        for name in {names}:
            stack.enter_context(locked(name))
        print(flush=True)
        os.kill(os.getpid(), signal.SIGSTOP)
        break
"""


@contextmanager
def silent_node(site, *names):
    code = _PROGRAM.format(names=names)
    command = [*site.program, "shell", "--no-imports", "--verbosity=0", "-c", code]
    with subprocess.Popen(command, env=site.environment, stdout=subprocess.PIPE) as node:
        try:
            assert node.stdout.readline()
            yield
        finally:
            node.kill()
