"""The demo on a real Slurm with two nodes, and through the PBS profile: `make test-cluster`.

It needs root, and Debian's slurm-wlm, munge and iproute2. Everything runs in private mount, network and
process namespaces, so that the host's Slurm is untouched and nothing outlives the test. Each node has a network
namespace of its own, so a job cannot reach the login node's server.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.runs import ROOT, assert_same_products, run, snakemake, snakemake_command, wait_until

_SETTINGS = """ClusterName=lithoflow
SlurmctldHost=login(10.0.0.1)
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
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
NodeName=node1 NodeAddr=10.0.0.2 CPUs=1 RealMemory=16000
NodeName=node2 NodeAddr=10.0.0.3 CPUs=1 RealMemory=16000
PartitionName=main Nodes=node1,node2 Default=YES State=UP
"""
# Stands in for PBS: it runs the script at once, and prints a job number.
_QSUB = '#!/bin/sh\necho "$@" >> submitted.txt\nfor script; do :; done\nsh "$script" >> logs/qsub.txt 2>&1\necho $$\n'
NODES = {"node1": "10.0.0.2", "node2": "10.0.0.3"}
STATIONS = ("SY.BORE", "SY.CRAT", "SY.THCK")


def connect_nodes(folder):
    """A bridge on the login node, and a cable from it to each node's namespace."""
    commands = ["link set lo up", "link add switch type bridge", "address add 10.0.0.1/24 dev switch"]
    commands.append("link set switch up")
    for node, address in NODES.items():
        commands += [
            f"netns add {node}",
            f"link add {node} type veth peer name eth0 netns {node}",
            f"link set {node} master switch up",
            f"-n {node} address add {address}/24 dev eth0",
            f"-n {node} link set eth0 up",
            f"-n {node} link set lo up",
        ]
    run(["mount", "-t", "tmpfs", "none", "/run"])  # where `ip netns` keeps its names
    for command in commands:
        run(["ip", *command.split()])
    hosts = {"localhost": "127.0.0.1", "login": "10.0.0.1"} | NODES
    (folder / "hosts").write_text("".join(f"{address} {name}\n" for name, address in hosts.items()))
    run(["mount", "--bind", folder / "hosts", "/etc/hosts"])
    socket.sethostname("login")


def start_slurm(folder):
    connect_nodes(folder)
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
    daemons.append(subprocess.Popen(["slurmctld", "-D", "-c"], stderr=log))
    for node in NODES:
        inside = ["nsenter", f"--net=/run/netns/{node}", "unshare", "--uts", "sh", "-c"]
        daemons.append(subprocess.Popen([*inside, f"hostname {node} && exec slurmd -D"], stderr=log))
    idle = ["sinfo", "--noheader", "--states", "idle", "--responding", "--format", "%D"]
    wait_until(lambda: subprocess.run(idle, capture_output=True, text=True).stdout.strip() == "2", 60, 0.3)
    return daemons


def slurm_jobs(state, column="%i"):
    return run(["squeue", "--noheader", "--states", state, "--format", column]).split()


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
    assert set(slurm_jobs("COMPLETED", "%N")) == set(NODES)
    print(f"Slurm: {done} submissions completed on two nodes, one of them the retry of a cancelled job")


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
    elif os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "munged", "ip", "unshare", "nsenter"))):
        sys.exit("This test needs root, and: apt-get install slurm-wlm munge iproute2")
    else:
        namespaces = ["--mount", "--net", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"]
        os.execvp("unshare", ["unshare", *namespaces, sys.executable, "-m", "tests.cluster.run", "inside"])
