"""Ways to measure that a busy machine disturbs little."""

import subprocess
import sys
import time
from statistics import median


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(jobs, turns=7):
    """Each job's median time. They take turns, so that a slow spell falls on all alike."""
    times = [{name: seconds(work) for name, work in jobs.items()} for _ in range(turns)]
    return {name: median(turn[name] for turn in times) for name in jobs}


def against(yardstick, jobs, turns=9):
    """Each job's median time, and its median ratio to a yardstick that is timed just before it."""
    pairs = [
        {name: (seconds(yardstick), seconds(work)) for name, work in jobs.items()}
        for _ in range(turns)
    ]
    return {
        name: (median(t[name][1] for t in pairs), median(t[name][1] / t[name][0] for t in pairs))
        for name in jobs
    }


def in_new_process(setup, work):
    """Seconds for one statement, and the whole process's peak memory in MB (on Linux)."""
    code = (
        f"import time; {setup}; start = time.perf_counter(); {work}; "
        "print(time.perf_counter() - start, "
        "open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    took, kilobytes = subprocess.check_output([sys.executable, "-c", code], text=True).split()[-2:]
    return float(took), int(kilobytes) * 1024 / 1e6


def report(what, figure, target=""):
    print(f"  {what:58}{figure:36}{f'target: {target}' if target else ''}", flush=True)
