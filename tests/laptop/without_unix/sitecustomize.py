"""With this folder on PYTHONPATH, a Python on Linux lacks what Windows lacks, and refuses what Windows refuses."""

import errno
import os
import re
import select
import signal
import socket
import sys
import time
import warnings
from contextlib import suppress
from fcntl import F_GETFL, fcntl

MODULES = "crypt fcntl grp pty pwd readline resource syslog termios tty"
CALLS = {
    os: "O_CLOEXEC O_DIRECTORY O_DSYNC O_NOCTTY O_NOFOLLOW O_NONBLOCK O_SYNC WNOHANG chown fchmod fchown fdatasync "
    "fork fstatvfs get_blocking getegid geteuid getgid getgroups getloadavg getpgid getpgrp getpriority getuid "
    "killpg lockf mkfifo nice openpty pathconf pipe2 posix_fadvise posix_fallocate pread pwrite sched_getaffinity "
    "sched_param sched_setaffinity sched_setscheduler set_blocking setpriority setsid statvfs sync sysconf "
    "tcgetpgrp ttyname uname wait4",
    signal: "SIGALRM SIGCHLD SIGCONT SIGHUP SIGKILL SIGPIPE SIGQUIT SIGSTOP SIGTSTP SIGTTIN SIGTTOU SIGUSR1 SIGUSR2 "
    "SIGWINCH alarm pause pthread_kill pthread_sigmask setitimer sigwait",
    socket: "AF_NETLINK AF_UNIX",
    select: "epoll poll",
    time: "CLOCK_BOOTTIME CLOCK_MONOTONIC clock_gettime",
}
REFUSED_NAME = re.compile(r'(?i)["*:<>?\\|\x01-\x1f]|[^.][. ]\Z|\A(con|prn|aux|nul|com\d|lpt\d)(\.|\Z)')
O_BINARY = 1 << 30


def is_called_by_leggio():
    caller = sys._getframe(2).f_globals
    return getattr(caller.get("__spec__"), "name", "").startswith("leggio")


def take_away(module, names):
    """Other libraries keep them, because they see that they are on Linux, and have another way for Windows."""
    taken = {name: vars(module).pop(name) for name in names if name in vars(module)}

    def look_up(name):
        if name not in taken or is_called_by_leggio():
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return taken[name]

    module.__getattr__ = look_up


def open_descriptor(path, flags, *more, real=os.open, **named):
    if is_called_by_leggio():
        if os.path.isdir(path):  # noqa: PTH112 - it may be bytes
            raise PermissionError(errno.EACCES, "Permission denied", path)
        assert flags & O_BINARY or path == os.devnull, f"{path} is opened as text"
    return real(path, flags & ~O_BINARY, *more, **named)


def fsync(descriptor, real=os.fsync):
    if fcntl(descriptor, F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(errno.EBADF, "Bad file descriptor")
    real(descriptor)


def refuse_name(path):
    if not isinstance(path, int) and any(map(REFUSED_NAME.search, os.fsdecode(path).split("/"))):
        raise OSError(errno.EINVAL, "Invalid argument", path)


def refuse_if_open(path):
    inside = f"{os.path.realpath(os.fsdecode(path))}/"
    for number in os.listdir("/proc/self/fd"):  # noqa: PTH208 - pathlib would be audited in turn
        with suppress(FileNotFoundError):
            if f"{os.readlink(f'/proc/self/fd/{number}')}/".startswith(inside):  # noqa: PTH115
                raise PermissionError(errno.EACCES, "The file is being used by another process", path)


def audit(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & os.O_CREAT):
        refuse_name(arguments[0])
    elif event == "os.rename":
        refuse_name(arguments[1])
        refuse_if_open(arguments[0])
        refuse_if_open(arguments[1])
    elif event == "os.remove":
        refuse_if_open(arguments[0])


sys.modules.update(dict.fromkeys(MODULES.split()))
for each, its_names in CALLS.items():
    take_away(each, its_names.split())
os.O_BINARY, os.open, os.fsync = O_BINARY, open_descriptor, fsync
sys.addaudithook(audit)
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="leggio|__main__")
