version: 2
figures: false
sample_sheet: sheet.csv
datasets:
  four: {data: four.fasta, analyses: [network]}
  shared: {simulate: {model: family}, analyses: [miphy], options: {miphy: {jobs: 2}}}
analyses:
  network: {method: msn}
studies:
  s: {kind: miphy, replicates: 20, batch_size: 10, metrics: [pair_recall]}
