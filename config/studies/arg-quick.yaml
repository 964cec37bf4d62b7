# A small version of arg.yaml, without tsinfer.
version: 1
seed: 1

studies:
  arg:
    kind: arg
    replicates: 10
    simulate: {samples: 12, theta: 20}
    grid:
      rho: [2, 8]
    methods:
      recurrent: false
      root: zero
      rethread: {}
      kwarg: {strategy: kwarg, runs: 1}
    metrics: [recombinations, minimum_known, reaches_minimum, kc_distance]
