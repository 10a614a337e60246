"""The demo on a real single-node Slurm, and through the PBS profile: `make test-cluster`.

It needs root, and Debian's slurm-wlm, munge and iproute2. Everything runs in private mount, network and
process namespaces, so that the host's Slurm is untouched and nothing outlives the test.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.runs import ROOT, assert_same_products, run, snakemake, snakemake_command, wait_until

_SETTINGS = """ClusterName=lithoflow
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MinJobAge=600
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
"""
# Stands in for PBS: it runs the script at once, and prints a job number.
_QSUB = '#!/bin/sh\necho "$@" >> submitted.txt\nfor script; do :; done\nsh "$script" >> logs/qsub.txt 2>&1\necho $$\n'
STATIONS = ("SY.BORE", "SY.CRAT", "SY.THCK")


def start_slurm(folder):
    for command in (["link", "set", "lo", "up"], ["address", "add", "127.0.0.2/8", "dev", "lo"]):
        run(["ip", *command])
    (folder / "etc").mkdir()
    (folder / "etc" / "slurm.conf").write_text(_SETTINGS.format(folder=folder))
    run(["mount", "--bind", folder / "etc", "/etc/slurm"])  # the plugin drops SLURM_CONF
    run(["mungekey", "--create", "--keyfile", folder / "munge.key"])
    munge = [
        f"--{name}={folder}/munge.{name.split('-')[0]}"
        for name in ("key-file", "socket", "pid-file", "log-file", "seed-file")
    ]
    log = (folder / "daemons.log").open("w")
    daemons = [subprocess.Popen(["munged", "-F", "--force", *munge], stderr=log)]
    wait_until((folder / "munge.socket").exists, 20)
    daemons += [
        subprocess.Popen(c, stderr=log)
        for c in (["slurmctld", "-D", "-c"], ["slurmd", "-D", "-N", "localhost"])
    ]
    wait_until(lambda: "idle" in subprocess.run(["sinfo"], capture_output=True, text=True).stdout, 60, 0.3)
    return daemons


def slurm_jobs(state):
    return run(["squeue", "--noheader", "--states", state, "--format", "%i"]).split()


def through_slurm(folder):
    # Without accounting, the plugin must ask squeue and name no account.
    options = [
        "--profile",
        ROOT / "workflow/profiles/slurm",
        "--slurm-status-command",
        "squeue",
        "--slurm-no-account",
    ]
    options += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]
    command = snakemake_command(folder, None, *options, cores=None)
    with (folder / "printed.txt").open("w") as printed:
        process = subprocess.Popen(command, stdout=printed, stderr=printed)
        wait_until(
            lambda: list(folder.glob("work/stations/*/windows_p.nc")) or process.poll() is not None, 300
        )
        run(["scancel", wait_until(lambda: slurm_jobs("RUNNING"), 5, 0.3)[0]])
        assert process.wait(1200) == 0, (folder / "printed.txt").read_text()[-4000:]
    done, cancelled = len(slurm_jobs("COMPLETED")), len(slurm_jobs("CANCELLED"))
    assert cancelled == 1 and done == len(STATIONS) + 3, (
        done,
        cancelled,
    )  # with the summary, the sections and the front page
    print(f"Slurm: {done} submissions completed, one of them the retry of a cancelled job")


def through_pbs_profile(folder, tools):
    tools.mkdir()
    (tools / "qsub").write_text(_QSUB)
    (tools / "qsub").chmod(0o755)
    command = snakemake_command(
        folder, None, "--profile", ROOT / "workflow/profiles/pbs", "--jobs", "2", cores=None
    )
    run(command, env=os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"})
    submitted = (folder / "submitted.txt").read_text().splitlines()
    assert len(submitted) == len(STATIONS) + 3 and all("walltime=" in line for line in submitted)
    print(
        f"PBS profile, with a stand-in for qsub: {len(submitted)} submissions, such as {submitted[0].split(' /')[0]}"
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        daemons = start_slurm(folder)
        try:
            snakemake(folder / "local")
            through_slurm(folder / "slurm")
            through_pbs_profile(folder / "pbs", folder / "tools")
        finally:
            for daemon in daemons[::-1]:
                daemon.terminate()
                daemon.wait(30)
        for way in ("slurm", "pbs"):
            for station in STATIONS:
                assert_same_products(
                    *(folder / each / "results/stations" / station for each in ("local", way))
                )
        print("The products equal those of a local run.")


if __name__ == "__main__":
    if sys.argv[1:] == ["inside"]:
        main()
    elif os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "munged", "ip", "unshare"))):
        sys.exit("This test needs root, and: apt-get install slurm-wlm munge iproute2")
    else:
        namespaces = ["--mount", "--net", "--pid", "--fork", "--mount-proc", "--kill-child"]
        os.execvp("unshare", ["unshare", *namespaces, sys.executable, "-m", "tests.cluster.run", "inside"])
