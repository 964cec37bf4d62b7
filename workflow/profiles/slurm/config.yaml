# Use with `parsiflow run --profile slurm`. Each rule's memory and time double with each retry.
executor: slurm
jobs: 200
retries: 2
scheduler: greedy
latency-wait: 60
keep-going: true
rerun-incomplete: true
# Add your account and partition, in a copy of this folder or on the command line:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
