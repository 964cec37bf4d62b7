# MIPhy's groups and events against those of simulated families. Results: docs/studies.md.
version: 1
seed: 1

studies:
  miphy:
    kind: miphy
    replicates: 2000
    simulate: {species: 8, groups: 10, incongruence: 0.05}
    grid:
      duplication: [0.1, 0.5, 1.5]
      loss: [0.1, 1]
    methods:
      default: {}
      tree spread: {spread: tree}
      no spread: {spread: none}
      cheap duplication: {duplication_weight: 0.5}
      cheap loss: {loss_weight: 0.5}
