seed: 7
figures: false
sample_sheet: sheet.tsv
datasets:
  newts: {data: newts.fasta, analyses: [trees, network]}
  wrens: {data: wrens.vcf, analyses: [neutrality, arg]}
  genes: {gene_tree: genes.nwk, info: species.nwk, analyses: [miphy]}
  loci:
    simulate: {samples: 6, theta: 3, theta_mu: 5, theta_nu: 5}
analyses:
  trees: {outgroup: [moor_4]}
  network:
    populations: ponds.csv
    mjn: {method: mjn}
    tcs: {method: tcs, missing: pairwise}
  neutrality: {null_loci: 200, ancestral: ref, classical: false, region: ["chr1:250-450"]}
  arg: {jobs: 2, exports: none}
studies:
  groups:
    kind: miphy
    replicates: 4
    grid: {loss: [0.3]}
    metrics: [pair_recall]
