"""gunicorn's settings. One process is enough: its threads share the kernels and the datasets in memory."""

import os
import resource
import sys

bind = f"{os.environ.get('HOST', '0.0.0.0')}:{os.environ.get('PORT', '8050')}"
worker_class = "gthread"
threads = 400  # a poll for a job's result holds one, asleep, for up to a second
keepalive = 75  # longer than a proxy keeps an idle connection, so that neither writes to a closed one
timeout = 120
graceful_timeout = 5
control_socket_disable = True

# Each thread opens the storage's databases for itself, which can take more than the usual 1,024 files.
_open, _most = resource.getrlimit(resource.RLIMIT_NOFILE)
if 0 <= _open < 8192:
    resource.setrlimit(resource.RLIMIT_NOFILE, (8192 if _most < 0 else min(8192, _most), _most))
# A thread that is back from a kernel or a query waits this long for one that runs Python.
sys.setswitchinterval(0.001)
