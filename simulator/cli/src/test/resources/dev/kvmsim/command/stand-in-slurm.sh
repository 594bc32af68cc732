#!/bin/sh
# Stands in for the Slurm command whose name it is called by. Its state is in its own directory:
#   calls           a line for each call
#   tasks/ID        a task that has not ended, with its state and reason
#   held            while it exists, tasks wait
#   refuse.N        the Nth sbatch times out, and its job is lost
#   mute.N          the Nth sbatch times out, and its job is taken
here=$(dirname "$0")
name=$(basename "$0")
echo "$name $*" >>"$here/calls"
cluster=
[ "$name" != sbatch ] || cluster=${SBATCH_CLUSTERS:-}
while [ $# -gt 0 ]; do
    case $1 in
    --clusters=*) cluster=${1#*=} ;;
    --array=*) last=${1##*-} ;;
    -*) ;;
    *) break ;;
    esac
    shift
done
tasks=$here/tasks$cluster
mkdir -p "$tasks"

time_out() {
    echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
    exit 1
}

case $name in
scontrol) echo "MaxArraySize = 1" ;;
squeue) cat "$tasks"/* 2>/dev/null || true ;;
scancel) rm -f "$tasks"/* ;;
sbatch)
    job=$(grep -c ^sbatch "$here/calls")
    [ ! -e "$here/refuse.$job" ] || time_out
    for task in $(seq 0 "$last"); do
        echo "${job}_$task PENDING JobHeldAdmin" >"$tasks/${job}_$task"
        (
            while [ -e "$here/held" ]; do sleep 0.1; done
            SLURM_ARRAY_TASK_ID=$task sh "$@"
            rm -f "$tasks/${job}_$task"
        ) >/dev/null 2>&1 </dev/null &
    done
    [ ! -e "$here/mute.$job" ] || time_out
    echo "$job${cluster:+;$cluster}"
    ;;
esac
