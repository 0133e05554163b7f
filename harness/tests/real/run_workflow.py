"""Runs a GitHub Actions workflow on this machine, as far as the recipes in docs/guide/ci.md need.

The working directory is the repository, and ../base is the base of a pull request. Each job gets a fresh
directory, and the m4check that is on PATH stands for the one that `pipx` installs.
The jobs' summaries go to standard output, and all else to standard error.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

BASE = "${{ github.event.pull_request.base.sha }}"


def act(step: dict[str, Any], place: Path, artifacts: Path) -> None:
    """Stands in for the action that `step` uses."""
    action, given = step["uses"].split("@")[0], step.get("with", {})
    if action == "actions/checkout":
        source = {None: ".", BASE: "../base"}[given.get("ref")]
        shutil.copytree(source, place / given.get("path", ""), dirs_exist_ok=True)
    elif action == "actions/download-artifact":
        shutil.copytree(artifacts / given.get("name", ""), place, dirs_exist_ok=True)
    elif action == "actions/upload-artifact":
        source, stored = place / given["path"], artifacts / given["name"]
        stored.mkdir(parents=True)
        if source.is_dir():
            shutil.copytree(source, stored, dirs_exist_ok=True)
        else:
            shutil.copyfile(source, stored / source.name)
    else:
        raise ValueError(f"unknown action {action}")


def run_job(steps: list[dict[str, Any]], variables: dict[str, str], scratch: Path) -> bool:
    place = Path(tempfile.mkdtemp(dir=scratch))
    is_green = True
    for step in steps:
        if not is_green and step.get("if") != "${{ !cancelled() }}":
            continue
        if "uses" in step:
            act(step, place, scratch / "artifacts")
            continue
        script = re.sub(r"^pipx install \S+", "true", step["run"])
        done = subprocess.run(["bash", "-ec", script], cwd=place, env=variables, stdout=sys.stderr)
        is_green &= done.returncode == 0
    return is_green


def main(path: str, scratch: Path) -> int:
    workflow = yaml.safe_load(Path(path).read_text())
    summary = scratch / "summary.md"
    summary.touch()
    github = {"GITHUB_STEP_SUMMARY": str(summary), "GITHUB_RUN_NUMBER": "1"}
    variables = {**os.environ, **workflow.get("env", {}), **github}
    failed = []
    for name, job in workflow["jobs"].items():
        for shard in job.get("strategy", {}).get("matrix", {}).get("shard", [""]):
            text = yaml.safe_dump(job["steps"], width=1000).replace("${{ matrix.shard }}", str(shard))
            if not run_job(yaml.safe_load(text), variables, scratch):
                failed.append(name)
    print(summary.read_text())
    print("failed:", *failed, file=sys.stderr)
    return int(bool(failed))


with tempfile.TemporaryDirectory() as directory:
    sys.exit(main(sys.argv[1], Path(directory)))
