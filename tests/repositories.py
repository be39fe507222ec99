"""Git repositories for tests, with the same hashes on every run."""

import os
import subprocess
from pathlib import Path


class Repo:
    def __init__(self, path, *flags):
        self.path, self.clock = Path(path), 0
        self.path.mkdir(exist_ok=True)
        self.git("init", "-b", "main", *flags)

    def git(self, *arguments, check=True):
        own = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        for who in ("GIT_AUTHOR", "GIT_COMMITTER"):
            own |= {f"{who}_NAME": "test", f"{who}_EMAIL": "test@example.com"}
            own[f"{who}_DATE"] = f"{1577880000 + 86400 * self.clock} +0000"
        done = subprocess.run(
            ["git", *arguments], cwd=self.path, env=os.environ | own, capture_output=True
        )
        assert not (check and done.returncode), done.stderr
        return done.stdout

    def write(self, files):
        """`None` removes a file."""
        for name, content in files.items():
            (path := self.path / name).parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)
            if content is not None:
                path.write_bytes(content.encode() if isinstance(content, str) else content)

    def commit(self, files, message="edit"):
        self.write(files)
        self.clock += 1
        self.git("add", "-A")
        self.git("commit", "--allow-empty", "-m", message)
        return self.git("rev-parse", "HEAD").decode().strip()

    def merge(self, branch, files):
        """The files are as neither side had them."""
        self.git("merge", "--no-ff", "--no-commit", branch, check=False)
        return self.commit(files, "merge")


def renamed_over_time(path):
    """Returns it, and its commits."""
    repo = Repo(path)
    return repo, [
        repo.commit({"a.py": "x = 1\n", "notes.txt": "a = a + b"}, "Start"),
        repo.commit({"a.py": "x = 1\ns = s + n\n"}, "Sum"),
        repo.commit({"a.py": "x = 1\ntotal = total + n\n"}, "Rename"),
        repo.commit({"a.py": "t = t + k\nx = 1\ntotal = total + n\n"}, "Sum again"),
        repo.commit({"a.py": None, "lib/b.md": "```go\nv = v + w\n```\n```rb\nv = v + 1\n```\n"}),
    ]
