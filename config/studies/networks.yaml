# Five kinds of network against the true genealogy. Results: docs/studies.md.
version: 1
seed: 1

studies:
  networks:
    kind: networks
    replicates: 2000
    simulate: {samples: 20, length: 300, gamma_shape: 0.5, kappa: 10}
    grid:
      theta: [2, 6, 18]
      missing: [0, 0.02]
    methods:
      msn: {method: msn}
      tcs: {method: tcs}
      median: {method: median}
      mjn: {method: mjn}
      ump: {method: ump}
      mjn pairwise: {method: mjn, missing: pairwise}
