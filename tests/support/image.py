"""The Dockerfile's steps, run with no Docker engine. Debian's Python stands in for the base image.

The image's own folders are moved below one root, and its commands run in a mount namespace where all but the data
volume and /dev/shm is read-only.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
OWN_FOLDERS = re.compile(r"(?<![\w/.*])/(?:opt/rro|source|data|tokens)\b")
CONFINE = """
mount --bind "$0" "$0"
for volume in data tokens; do mount --bind "$0/$volume" "$0/$volume"; done
mount -t tmpfs -o size=64m,noexec shm /dev/shm
mount -o remount,bind,ro "$0"
mount -o remount,bind,ro /
cd "$PWD"
exec "$@"
"""


class Image:
    def __init__(self, root):
        self.root, self.build_log = root, ""
        self.env, self.settings, stages = {}, {}, {}
        text = self.moved((CHECKOUT / "Dockerfile").read_text())
        for word, rest in re.findall(r"^([^#\s]+) (.*)", text.replace("\\\n", ""), re.MULTILINE):
            if word == "FROM":
                parent, _, name = rest.partition(" AS ")
                self.env = stages[name] = dict(stages.get(parent, {}))
                self._put_aside(name)
            elif word == "ENV":
                self.env.update(pair.split("=", 1) for pair in shlex.split(rest))
            elif word == "COPY":
                self._copy(*rest.split())
            elif word == "RUN":
                self._build_step(rest)
            else:
                assert word in ("USER", "WORKDIR", "VOLUME", "EXPOSE", "HEALTHCHECK", "ENTRYPOINT", "CMD"), word
                self.settings[word] = rest

    def moved(self, text):
        return OWN_FOLDERS.sub(lambda folder: f"{self.root}{folder[0]}", text)

    def command(self, instruction):
        return json.loads(re.search(r"\[.*", self.settings[instruction])[0])

    def start(self, *command, env=None, entry=True):
        """As `docker run --read-only`, but on this machine's network."""
        user, group = self.settings["USER"].split(":")
        confined = ["unshare", "--mount", "sh", "-ec", CONFINE, self.root]
        confined += ["setpriv", f"--reuid={user}", f"--regid={group}", "--clear-groups", "--no-new-privs"]
        return subprocess.Popen(
            [*confined, *(self.command("ENTRYPOINT") if entry else ()), *(command or self.command("CMD"))],
            cwd=self.settings["WORKDIR"],
            env=self.env | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, *command, **options):
        with self.start(*command, **options) as process:
            try:
                out, err = process.communicate(timeout=120)
            finally:
                process.kill()
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    def _put_aside(self, next_stage):
        """A stage starts empty. The one before it stays as a layer: a tar file, with times in whole seconds."""
        if folders := [folder.name for folder in self.root.iterdir() if folder.is_dir()]:
            layer = f"{self._stage}.tar"
            subprocess.run(["tar", "--format=gnu", "--remove-files", "-cf", layer, *folders], cwd=self.root, check=True)
        self._stage = next_stage

    def _copy(self, *words):
        if words[0].startswith("--from="):
            stage, source, target = words[0].removeprefix("--from="), *words[1:]
            assert source == target
            inside = Path(source).relative_to(self.root)
            subprocess.run(["tar", "-xf", f"{stage}.tar", inside], cwd=self.root, check=True, umask=0o022)
            return
        assert words[0] == "."
        everything, *rules = (CHECKOUT / ".dockerignore").read_text().split()
        assert everything == "*"
        ignore = shutil.ignore_patterns(*(rule.removeprefix("**/") for rule in rules if rule[0] != "!"))
        for name in (rule[1:] for rule in rules if rule[0] == "!"):
            source, target = CHECKOUT / name, Path(words[1], name)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copytree(source, target, ignore=ignore) if source.is_dir() else shutil.copy(source, target)

    def _build_step(self, script):
        # pip still has to reach this machine's package index.
        index = {name: value for name, value in os.environ.items() if re.match(r"(?i)pip_|home$|.*_proxy$", name)}
        done = subprocess.run(
            ["sh", "-c", script], cwd=self.root, env=index | self.env, capture_output=True, text=True, umask=0o022
        )
        assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
        self.build_log += done.stderr
