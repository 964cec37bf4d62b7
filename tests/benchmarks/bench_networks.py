"""Networks beside fastHaN, on the alignments that the reference's make_bench.py writes."""

from harness import OUT, SCRATCH, arguments, heading, measure, ours, row

from support import read_tsv

PEER_METHODS = {"msn": ["msn"], "mjn": ["mjn", "-t", 1], "tcs": ["original_tcs", "-t", 1]}
PATIENCE = 60  # seconds that fastHaN is given

if __name__ == "__main__":
    given = arguments(
        __doc__,
        fasthan="the command that runs fastHaN",
        data_dir="a folder with bench1000.phy, bench5000.phy and bench50000.phy",
    )
    heading("Method", "Haplotypes", "Total length", "fastHaN", "parsiflow", "Ratio")
    for method, peer_words in PEER_METHODS.items():
        for size in (1000, 5000):
            path = given.data_dir / f"bench{size}.phy"
            command = *given.fasthan, *peer_words, "-i", path, "-o", SCRATCH / "peer"
            peer, own = measure(*command, limit=PATIENCE), ours("network", path, "--method", method)
            length = read_tsv(OUT / "summary.tsv")[0]["total_length"]
            row(method, f"{size:,}", length, peer, own, peer.ratio_to(own))
    own = ours("network", given.data_dir / "bench50000.phy", "--method", "msn", repeats=1)
    row("msn", "50,000", read_tsv(OUT / "summary.tsv")[0]["total_length"], "not run", own, "")
