# Keys decide what is current, so Snakemake's own triggers would only cause needless reruns.
rerun-triggers: [mtime]
rerun-incomplete: true
show-failed-logs: true
# The default scheduler starts a solver for each decision, and is reported broken on Apple silicon.
scheduler: greedy
