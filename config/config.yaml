# The example run. Every key is described in config/README.md.
version: 2
seed: 2026

datasets:
  woodmouse:
    data: resources/woodmouse.fasta
    analyses: [trees, scenarios, neutrality, network, diversity]

  gene_family:
    simulate: {model: family, species: 8, groups: 6}
    analyses: [miphy]

  recombining:
    simulate: {samples: 12, theta: 12, rho: 12}
    analyses: [arg]

  chromosome:
    simulate: {model: alignment, samples: 20, length: 200000, theta: 100, rho: 100}
    analyses: [genealogy]

analyses:
  trees:
    midpoint: true
  network:
    msn: {method: msn}
    tcs: {method: tcs}
    median: {method: median}
    mjn: {method: mjn}
    ump: {method: ump}
  miphy:
    refined: {spread: mds}
    unrefined: {spread: none}
  genealogy:
    mutation_rate: 1.25e-8
    recombination_rate: 1.25e-8

studies:
  selection:
    kind: neutrality
    replicates: 500
    simulate: {samples: 100, theta: 50, theta_mu: 3, back_ratio: 1, wild_type_root: true}
    grid:
      sigma: [0, -10, -30, -100]
    metrics: [testable, reject_max, reject_tot, reject_tajima_d]
    figures:
      - {metrics: [reject_max, reject_tot, reject_tajima_d], label: Rejected at the 5% level}
