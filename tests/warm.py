"""Runs the command in a fork of a process that has imported it, as imports are most of a short run.

The fork has the caller's folder, environment and pipes, and ends as `python -m plst` does. The
examples in the docs, and tests that set the environment, start new interpreters instead.
"""

import importlib
import json
import os
import pkgutil
import runpy
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor


class Warm:
    def __init__(self, env):
        self.socket, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        with theirs:
            command = [sys.executable, __file__, str(theirs.fileno())]
            self.process = subprocess.Popen(command, env=env, pass_fds=[theirs.fileno()], **pipes)
        #: It runs one command at a time.
        self.turn = threading.Lock()

    def close(self):
        self.socket.close()
        self.process.communicate()

    def run(self, arguments, stdin, env):
        (taken, given), *outputs = (os.pipe() for _ in range(3))
        theirs = [taken, *(written for _, written in outputs)]
        request = [list(map(os.fsdecode, arguments)), os.getcwd(), env]
        socket.send_fds(self.socket, [json.dumps(request).encode()], theirs)
        for descriptor in theirs:
            os.close(descriptor)
        with ThreadPoolExecutor() as pool:
            # A command need not read its input, so a broken pipe is no failure.
            pool.submit(_write, given, stdin)
            out, err = pool.map(_read, (read for read, _ in outputs))
        return subprocess.CompletedProcess(arguments, int(self.socket.recv(20)), out, err)


def _write(descriptor, data):
    with open(descriptor, "wb") as file:
        file.write(data)


def _read(descriptor):
    with open(descriptor, "rb") as file:
        return file.read()


def _serve(connection):
    """Returns in each fork, with its request and its pipes."""
    for module in pkgutil.iter_modules(importlib.import_module("plst._cli").__path__):
        importlib.import_module(f"plst._cli.{module.name}")
    while True:
        request, pipes, *_ = socket.recv_fds(connection, 1 << 20, 3)
        if not request:
            sys.exit()
        if not (child := os.fork()):
            return json.loads(request), pipes
        for descriptor in pipes:
            os.close(descriptor)
        connection.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as connection:
        (sys.argv[1:], folder, env), pipes = _serve(connection)
    for number, descriptor in enumerate(pipes):
        os.dup2(descriptor, number)
        os.close(descriptor)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    signal.alarm(120)
    runpy.run_module("plst", run_name="__main__", alter_sys=True)
