"""Selected loci beside msms, on the settings of the reference table. Both write ms text."""

import re
from statistics import fmean

from harness import OUT, arguments, heading, measure, ours, row

from support import REFERENCE, read_tsv

if __name__ == "__main__":
    msms = arguments(__doc__, msms="the command that runs msms").msms
    heading("θμ", "θν", "σ", "SNPs: msms, ours", "msms", "parsiflow", "Ratio")
    for case in read_tsv(REFERENCE / "simulation/msms.tsv"):
        keys = "n", "replicates", "theta", "theta_mu", "theta_nu", "sigma"
        n, loci, theta, forward, back, sigma = (case[key] for key in keys)
        peer = measure(
            *msms,
            *f"-ms {n} {loci} -N 5000 -t {theta} -SI 6 1 0.01 -Smark -Sp 0.5".split(),
            *f"-Smu {forward} -SAA {sigma} -SaA {float(sigma) / 2}".split(),
            *(["-Snu", back] if float(back) else ["-oOC"]),
        )
        own = ours(
            *f"simulate --samples {n} --replicates {loci} --theta {theta} --write ms".split(),
            *f"--theta-mu {forward} --theta-nu {back} --sigma {sigma}".split(),
        )
        theirs = fmean(int(sites) - 1 for sites in re.findall(r"segsites: (\d+)", peer.output))
        snps = fmean(int(locus["snps"]) for locus in read_tsv(OUT / "loci.tsv"))
        row(forward, back, sigma, f"{theirs:.1f}, {snps:.1f}", peer, own, peer.ratio_to(own))
