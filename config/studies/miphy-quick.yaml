# A small version of miphy.yaml.
version: 1
seed: 1

studies:
  miphy:
    kind: miphy
    replicates: 40
    simulate: {species: 8, groups: 10, loss: 0.1}
    grid:
      duplication: [0.1, 1.5]
    methods:
      default: {}
      no spread: {spread: none}
    figures:
      - metrics: [groups_recovered]
