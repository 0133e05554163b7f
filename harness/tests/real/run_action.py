"""Runs the steps of action.yml in the working directory, as a GitHub runner would.

The arguments are the action's directory, a directory that stands for the cache, and inputs as NAME=VALUE.
Releases come from `server/releases/download`. The job's summary goes to standard output, and all else to standard error.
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


def expand(text: str, context: dict[str, str]) -> str:
    return re.sub(r"\$\{\{ (\S+) \}\}", lambda found: context[found[1]], text)


def use_cache(step: dict[str, Any], cache: Path, context: dict[str, str]) -> None:
    path, key = (expand(step["with"][name], context) for name in ("path", "key"))
    if step["uses"].startswith("actions/cache/save@"):
        shutil.copytree(path, cache / key, symlinks=True)
    elif step["uses"].startswith("actions/cache/restore@"):
        is_hit = (cache / key).exists()
        if is_hit:
            shutil.copytree(cache / key, path, symlinks=True)
        context[f"steps.{step['id']}.outputs.cache-hit"] = str(is_hit).lower()
    else:
        raise ValueError(f"unknown action {step['uses']}")


def run_script(step: dict[str, Any], variables: dict[str, str], context: dict[str, str]) -> int:
    own = {name: expand(value, context) for name, value in step.get("env", {}).items()}
    outputs = Path(variables["GITHUB_OUTPUT"])
    outputs.write_text("")
    shell = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]]
    status = subprocess.run(shell, env={**variables, **own}, stdout=sys.stderr).returncode
    for line in outputs.read_text().splitlines():
        name, _, value = line.partition("=")
        context[f"steps.{step['id']}.outputs.{name}"] = value
    return status


def main(action: Path, cache: Path, inputs: list[str], temp: Path) -> int:
    definition = yaml.safe_load((action / "action.yml").read_text())
    context = {"runner.temp": str(temp), "github.server_url": Path.cwd().as_uri(), "github.action_repository": "server"}
    context |= {f"inputs.{name}": keys.get("default", "") for name, keys in definition["inputs"].items()}
    context |= {f"inputs.{name}": value for name, _, value in (given.partition("=") for given in inputs)}
    files = {name: str(temp / name) for name in ("GITHUB_OUTPUT", "GITHUB_PATH", "GITHUB_STEP_SUMMARY")}
    variables = {**os.environ, **files, "GITHUB_ACTION_PATH": str(action), "RUNNER_TEMP": str(temp)}
    variables |= {"RUNNER_OS": "Linux", "RUNNER_ARCH": "X64"}
    summary = temp / "GITHUB_STEP_SUMMARY"
    summary.touch()
    status = 0
    for step in definition["runs"]["steps"]:
        conditions = [part.split(" != ") for part in step.get("if", "").split(" && ") if part]
        if any(context.get(name, "") == value.strip("'") for name, value in conditions):
            continue
        if "uses" in step:
            use_cache(step, cache, context)
        elif status := run_script(step, variables, context):
            break
    print(summary.read_text())
    return status


with tempfile.TemporaryDirectory() as directory:
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:], Path(directory)))
