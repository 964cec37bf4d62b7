#!/usr/bin/env bash
# Run a study on a private one-node Slurm, and compare its tables with those of a local run.
# Needs Debian and root. `make test-cluster` puts parsiflow on the PATH.
set -euo pipefail
here=$(dirname "$(realpath "$0")")

if [ "${1:-}" != --inside ]; then
    if ! hash slurmctld slurmd munged ip pgrep 2>/dev/null; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurm-wlm munge iproute2 procps >/dev/null
    fi
    # Slurm listens on every address, so it gets a network with nothing but loopback. Its daemons
    # and jobs all end with the process namespace.
    exec unshare --net --uts --mount --pid --fork --kill-child --mount-proc "$0" --inside
fi

work=$(mktemp -d)
chmod 755 "$work"
finish() {
    [ "$?" = 0 ] || tail -n 20 "$work"/*.log
    scontrol shutdown || true
    wait_for eval '! pgrep -x "slurmd|slurmctld"' || true
    rm -rf "$work"
}
wait_for() {
    for _ in $(seq 60); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.5
    done
    return 1
}
trap finish EXIT

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, glibc resolves no address for Slurm
hostname localhost
mkdir -p "$work"/{etc,munge,state,spool}
sed -e "s|@WORK@|$work|" -e "s|@CPUS@|$(nproc)|" "$here/slurm.conf" >"$work/etc/slurm.conf"
mount --bind "$work/etc" /etc/slurm # the executor plugin drops SLURM_CONF

head -c 1024 /dev/urandom >"$work/munge/key"
chmod 400 "$work/munge/key"
munged --force --key-file "$work/munge/key" --socket "$work/munge/socket" \
    --pid-file "$work/munge/pid" --seed-file "$work/munge/seed" --log-file "$work/munged.log"
slurmctld
slurmd
wait_for eval 'sinfo --noheader --format %t | grep idle'

run_study() {
    local project=$work/$1
    shift
    parsiflow init "$project"
    parsiflow run --directory "$project" --configfile config/studies/neutrality-quick.yaml "$@"
}
run_study local --cores 1
run_study cluster --profile slurm --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 2 \
    --default-resources slurm_account=root slurm_partition=only

for table in summary replicates; do
    cmp "$work"/{local,cluster}/results/studies/neutrality/$table.tsv
done
jobs=$(squeue --noheader --states COMPLETED | wc -l)
[ "$jobs" -ge 4 ]
echo "Slurm ran $jobs jobs, and the tables equal the local ones byte for byte."
